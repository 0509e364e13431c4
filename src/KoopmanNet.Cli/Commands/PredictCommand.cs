using System.CommandLine;
using KoopmanNet.Workflows;

namespace KoopmanNet.Cli.Commands;

/// <summary>`koopman predict`.</summary>
internal static class PredictCommand
{
    public static Command Create(Terminal terminal)
    {
        var model = Arguments.Model();
        var from = Arguments.Text(
            "--from",
            "FILE",
            "Each run in this file goes on from its last row. The default is the first training sample."
        );
        var steps = Arguments.Count("--steps", "N", "Forecasts steps 1 to N.");
        var at = Arguments.Text("--at", "T,T,...", "Forecasts at these indexes of the data's own axis, or dates.");
        var inputs = Arguments.Text(
            "--inputs",
            "FILE",
            "The control inputs, whose rows act on steps 1, 2 and so on. With feedthrough, N steps take N + 1 rows."
        );
        var reencode = Arguments.Reencode();
        var intervals = Arguments.Flag(
            "--intervals",
            "Adds NAME_lower and NAME_upper for each state, for a model trained with model.bags."
        );
        var bands = Arguments.Flag(
            "--bands",
            "Instead gives those columns the band that is to hold the measurements, from the held-out errors."
        );
        var layout = Arguments.Layout();
        var output = Arguments.Text(
            "--out",
            "FILE",
            "Writes arrays to a .nc, .npz or .npy file instead of CSV. A field has the shape of its grid."
        );
        var force = Arguments.Overwrite();
        var command = new Command("predict", "Forecast with a model, as CSV or as arrays.")
        {
            model,
            from,
            steps,
            at,
            inputs,
            reencode,
            intervals,
            bands,
            layout,
            output,
            force,
        };
        command.SetAction(args =>
        {
            string? path = args.GetValue(output);
            var options = new PredictOptions
            {
                Steps = args.GetValue(steps),
                At = args.GetValue(at)?.Split(','),
                From = args.GetValue(from),
                DataKeys = args.GetValue(layout) ?? [],
                Inputs = args.GetValue(inputs),
                ReencodeEvery = args.GetValue(reencode),
                Intervals = args.GetValue(intervals),
                Bands = args.GetValue(bands),
                // Rows that scroll by on a screen are progress enough.
                Progress = Console.IsOutputRedirected || path is not null ? terminal : null,
            };
            if ((options.Steps is null) == (options.At is null))
                throw new KoopmanException("Say what to forecast with one of --steps N and --at T,T,...");
            var saved = SavedModel.Open(args.GetRequiredValue(model));
            var warnings = path is null
                ? saved.Predict(terminal.Out, options)
                : saved.PredictArrays(path, options, args.GetValue(force));
            terminal.Out.Flush();
            terminal.Warn(warnings);
            if (path is not null)
                terminal.Say($"Saved {path}");
        });
        return command;
    }
}
