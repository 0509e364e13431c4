using System.CommandLine;
using System.Text.Json.Nodes;
using KoopmanNet.Cli.Config;
using KoopmanNet.Cli.Output;
using KoopmanNet.Numerics;

namespace KoopmanNet.Cli.Commands;

/// <summary>`koopman inspect`.</summary>
internal static class InspectCommand
{
    private const int LargestPrinted = 10;

    public static Command Create(Terminal terminal)
    {
        var (path, json) = (Arguments.Model(), Arguments.Json());
        var command = new Command("inspect", "Show a model's shape and spectrum.") { path, json };
        command.SetAction(args =>
        {
            var model = Arguments.LoadModel(args.GetRequiredValue(path));
            terminal.Warn(model.Spectrum.Instability is { } instability ? [instability] : []);
            if (args.GetValue(json))
                terminal.Out.Write(Json.Text(Describe(model)));
            else
                Print(model, terminal);
        });
        return command;
    }

    private static JsonObject Describe(KoopmanModel model) => new()
    {
        ["observables"] = ValueFormat.Word(model.Observables),
        ["latent"] = model.Latent,
        ["dt"] = model.Dt,
        ["stable"] = model.Spectrum.IsStable,
        ["delays"] = model.Delays,
        ["interval_level"] = model.IntervalLevel,
        ["states"] = Json.Strings(model.Columns.States),
        ["inputs"] = Json.Strings(model.Columns.Inputs),
        ["eigenvalues"] = new JsonArray([.. model.Spectrum.Eigenvalues.Select(e => new JsonObject
        {
            ["re"] = Json.Number(e.Value.Real),
            ["im"] = Json.Number(e.Value.Imaginary),
            ["modulus"] = Json.Number(e.Modulus),
            ["growth_rate"] = Json.Number(e.GrowthRate),
            ["frequency"] = Json.Number(e.Frequency),
            ["modulus_interval"] = Json.Of(e.ModulusInterval),
            ["growth_rate_interval"] = Json.Of(e.GrowthRateInterval),
            ["frequency_interval"] = Json.Of(e.FrequencyInterval),
        })]),
        ["K"] = Json.Rows(model.Parts.K),
        ["B"] = model.Columns.Inputs.Count == 0 ? null : Json.Rows(model.Parts.B),
        ["warnings"] = Json.Strings(model.Warnings),
    };

    private static void Print(KoopmanModel model, Terminal terminal)
    {
        terminal.PrintShape(model);
        terminal.Out.WriteLine();
        terminal.PrintSpectrum(model);
        if (model.Parts.K.Rows > LargestPrinted)
        {
            terminal.Out.WriteLine($"\nK is {model.Parts.K.Rows} × {model.Parts.K.Rows}; --json gives it{(model.Parts.B.Cols > 0 ? ", and B" : "")}.");
            return;
        }
        PrintMatrix("K", model.Parts.K);
        if (model.Parts.B.Cols > 0)
            PrintMatrix("B", model.Parts.B);

        void PrintMatrix(string name, Mat<double> matrix)
        {
            terminal.Out.WriteLine();
            terminal.Table(Enumerable.Range(0, matrix.Rows).Select(row => (string[])[row == 0 ? name : "", .. matrix.Row(row).ToArray().Select(value => $"{value:G6}")]));
        }
    }
}
