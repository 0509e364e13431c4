using System.CommandLine;
using KoopmanNet.Workflows;

namespace KoopmanNet.Cli.Commands;

/// <summary>`koopman inspect`.</summary>
internal static class InspectCommand
{
    public static Command Create(Terminal terminal)
    {
        var model = Arguments.Model();
        var data = Arguments.Text(
            "--data",
            "FILE",
            "Measures the residuals on this file, and not on the training's held-out data."
        );
        var layout = Arguments.Layout();
        var output = Arguments.Text(
            "--out",
            "DIR",
            "Writes K, B, the eigenvalues, modes and amplitudes as CSV, and with --data the eigenfunctions' values. "
                + "A field's modes are written as arrays too."
        );
        var force = Arguments.Overwrite();
        var json = Arguments.Json();
        var command = new Command("inspect", "Show a model's shape and spectrum.")
        {
            model,
            data,
            layout,
            output,
            force,
            json,
        };
        command.SetAction(args =>
        {
            string? file = args.GetValue(data);
            string? folder = args.GetValue(output);
            var saved = SavedModel.Open(args.GetRequiredValue(model));
            var result = saved.Inspect(file, args.GetValue(layout) ?? []);
            terminal.Warn(result.Warnings);
            if (file is not null && result.Residuals is null)
            {
                // The file still gives the eigenfunctions' values, if those are wanted.
                string lack = NoResiduals(file, saved.Model);
                if (folder is null)
                    throw new KoopmanException($"{lack} Give a file that has them.");
                terminal.Warn(lack);
            }
            if (folder is not null)
            {
                string names = string.Join(", ", result.WriteFiles(folder, args.GetValue(force)));
                string hint = file is null ? ". For the eigenfunctions' values, add --data FILE." : "";
                terminal.Say($"Saved {names} in {folder}{hint}");
            }
            terminal.Print(args.GetValue(json) ? result.ToJson() : result.Summary);
        });
        return command;
    }

    private static string NoResiduals(string file, KoopmanModel model)
    {
        int rows = Math.Max(model.Delays, model.InputDelays) + 2;
        return $"{file} gives no residuals: they need {rows} rows in a run that are each {model.Dt} after "
            + "the one before.";
    }
}
