using System.CommandLine;
using System.Text.Json.Nodes;
using KoopmanNet.Data;
using KoopmanNet.Numerics;
using KoopmanNet.Workflows;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Cli.Commands;

/// <summary>`koopman inspect`.</summary>
internal static class InspectCommand
{
    private const int LargestPrinted = 10;

    public static Command Create(Terminal terminal)
    {
        var (path, json, layout) = (Arguments.Model(), Arguments.Json(), Arguments.Layout());
        var file = new Option<string?>("--data")
        {
            Description = "Measures the residuals on this file, and not on the training's held-out data.",
            HelpName = "FILE",
        };
        var output = new Option<string?>("--out")
        {
            Description =
                "Writes K, B, the eigenvalues, modes and amplitudes as CSV, and with --data the eigenfunctions' values.",
            HelpName = "DIR",
        };
        var force = Arguments.Overwrite();
        var command = new Command("inspect", "Show a model's shape and spectrum.")
        {
            path,
            file,
            layout,
            output,
            json,
            force,
        };
        command.SetAction(args =>
        {
            var model = Arguments.LoadModel(args.GetRequiredValue(path));
            if (args.GetValue(file) is null && args.GetValue(layout) is [_, ..])
                throw new KoopmanException(
                    "--set describes the file of --data, and there is none. Name the file, or leave --set out."
                );
            var data = args.GetValue(file) is { } name
                ? ModelSettings.Read(model, name, args.GetValue(layout) ?? [], forScoring: true)
                : null;
            double[]? residuals = data is null ? StoredResiduals.Of(model) : StoredResiduals.Measure(model, data);
            terminal.Warn([
                .. data?.Warnings ?? [],
                .. model.Spectrum.Instability is { } instability ? [instability] : Array.Empty<string>(),
            ]);
            if (data is not null && residuals is null)
            {
                string lack =
                    $"{args.GetValue(file)} gives no residuals: "
                    + $"they need {model.Delays + 2} rows in a run that are each {model.Dt} after the one before.";
                terminal.Warn(
                    args.GetValue(output) is not null
                        ? lack
                        : throw new KoopmanException($"{lack} Give a file that has them.")
                );
            }
            var dataFiles = args.GetValue(file) is { } pattern ? FilePatterns.Expand([pattern], "") : [];
            var guard = new OutputGuard(
                [Arguments.ModelFile(args.GetRequiredValue(path)), .. dataFiles],
                args.GetValue(force)
            );
            if (args.GetValue(output) is { } folder)
                terminal.Say(
                    $"Saved {Wording.List(SpectrumFiles.Write(folder, model, residuals, data, guard))} in "
                        + $"{folder}{(data is null ? ". For the eigenfunctions' values, add --data FILE." : "")}"
                );
            if (args.GetValue(json))
                terminal.Out.Write(Json.Text(Describe(model, residuals)));
            else
                Print(model, residuals, terminal);
        });
        return command;
    }

    private static JsonObject Describe(KoopmanModel model, double[]? residuals) =>
        new()
        {
            ["observables"] = ValueFormat.Word(model.Observables),
            ["latent"] = model.Latent,
            ["dt"] = model.Dt,
            ["stable"] = model.Spectrum.IsStable,
            ["delays"] = model.Delays,
            ["interval_level"] = model.IntervalLevel,
            ["states"] = Json.Strings(model.Columns.States),
            ["inputs"] = Json.Strings(model.Columns.Inputs),
            ["eigenvalues"] = new JsonArray([
                .. model.Spectrum.Eigenvalues.Select(
                    (e, i) =>
                        new JsonObject
                        {
                            ["re"] = Json.Number(e.Value.Real),
                            ["im"] = Json.Number(e.Value.Imaginary),
                            ["modulus"] = Json.Number(e.Modulus),
                            ["growth_rate"] = Json.Number(e.GrowthRate),
                            ["frequency"] = Json.Number(e.Frequency),
                            ["modulus_interval"] = Json.Of(e.ModulusInterval),
                            ["growth_rate_interval"] = Json.Of(e.GrowthRateInterval),
                            ["frequency_interval"] = Json.Of(e.FrequencyInterval),
                            ["residual"] = Json.Number(residuals?[i] ?? double.NaN),
                        }
                ),
            ]),
            ["modes_are_local"] = model.Spectrum.ModesAreLocal,
            ["K"] = Json.Rows(model.Parts.Dynamics.K),
            ["B"] = model.Columns.Inputs.Count == 0 ? null : Json.Rows(model.Parts.Dynamics.B),
            ["warnings"] = Json.Strings(model.Warnings),
        };

    private static void Print(KoopmanModel model, double[]? residuals, Terminal terminal)
    {
        terminal.Print(ModelText.Heading(model) + "\n" + SpectrumText.Tables(model, residuals));
        if (model.Parts.Dynamics.Side > LargestPrinted)
        {
            terminal.Out.WriteLine(
                $"\nK is {model.Parts.Dynamics.Side} × {model.Parts.Dynamics.Side}; --json gives it{(model.Parts.Dynamics.Inputs > 0 ? ", and B" : "")}."
            );
            return;
        }
        PrintMatrix("K", model.Parts.Dynamics.K);
        if (model.Parts.Dynamics.Inputs > 0)
            PrintMatrix("B", model.Parts.Dynamics.B);

        void PrintMatrix(string name, Mat<double> matrix)
        {
            terminal.Out.WriteLine();
            terminal.Print(
                TextTable.Format(
                    Enumerable
                        .Range(0, matrix.Rows)
                        .Select(row =>
                            (string[])
                                [row == 0 ? name : "", .. matrix.Row(row).ToArray().Select(value => $"{value:G6}")]
                        )
                )
            );
        }
    }
}
