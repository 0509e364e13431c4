using System.Text;
using System.Text.Json.Nodes;
using KoopmanNet.Numerics;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;

namespace KoopmanNet.Workflows.Use;

/// <summary>What `inspect` says of a model, for people and as JSON.</summary>
internal static class ModelDescription
{
    private const int LargestPrinted = 10;

    public static string Text(KoopmanModel model, double[]? residuals)
    {
        var text = new StringBuilder(ModelText.Heading(model)).Append('\n');
        text.Append(SpectrumText.Tables(model, residuals)).Append('\n');
        var dynamics = model.Parts.Dynamics;
        bool hasInputs = dynamics.Inputs > 0;
        if (dynamics.Side > LargestPrinted)
        {
            string andB = hasInputs ? ", and B" : "";
            return text + $"K is {dynamics.Side} × {dynamics.Side}; --json gives it{andB}.\n";
        }
        text.Append(Table("K", dynamics.K));
        if (hasInputs)
            text.Append('\n').Append(Table("B", dynamics.B));
        return text.ToString();
    }

    public static JsonObject ToJson(KoopmanModel model, double[]? residuals)
    {
        var dynamics = model.Parts.Dynamics;
        double[]? shares = model.Spectrum.GetSignShares();
        var eigenvalues = model.Spectrum.Eigenvalues.Select((value, i) => ToJson(value, residuals?[i], shares?[i]));
        return new()
        {
            ["observables"] = ValueFormat.Word(model.Observables),
            ["latent"] = model.Latent,
            ["dt"] = model.Dt,
            ["stable"] = model.Spectrum.IsStable,
            ["delays"] = model.Delays,
            ["input_delays"] = model.InputDelays,
            ["input_effect"] = ValueFormat.Word(model.InputEffect),
            ["feedthrough"] = model.Feedthrough,
            ["reencode_every"] = model.ReencodeEvery,
            ["operating_input"] = dynamics.Gain is null ? null : Json.Numbers(model.GetOperatingInput()),
            ["interval_level"] = model.IntervalLevel,
            ["states"] = Json.Strings(model.Columns.States),
            ["inputs"] = Json.Strings(model.Columns.Inputs),
            ["grid"] = model.Columns.Grid is { } grid
                ? Json.Numbers(grid.Shape.Select(length => (double)length))
                : null,
            ["eigenvalues"] = new JsonArray([.. eigenvalues]),
            ["modes_are_local"] = model.Spectrum.ModesAreLocal,
            ["K"] = Json.Rows(dynamics.K),
            ["B"] = dynamics.Inputs == 0 ? null : Json.Rows(dynamics.B),
            ["warnings"] = Json.Strings(model.Warnings),
        };
    }

    private static JsonObject ToJson(Eigenvalue eigenvalue, double? residual, double? share) =>
        new()
        {
            ["re"] = Json.Number(eigenvalue.Value.Real),
            ["im"] = Json.Number(eigenvalue.Value.Imaginary),
            ["modulus"] = Json.Number(eigenvalue.Modulus),
            ["growth_rate"] = Json.Number(eigenvalue.GrowthRate),
            ["frequency"] = Json.Number(eigenvalue.Frequency),
            ["modulus_interval"] = Json.Of(eigenvalue.ModulusInterval),
            ["growth_rate_interval"] = Json.Of(eigenvalue.GrowthRateInterval),
            ["frequency_interval"] = Json.Of(eigenvalue.FrequencyInterval),
            ["residual"] = Json.Number(residual ?? double.NaN),
            ["share"] = share,
        };

    private static string Table(string name, Mat<double> matrix)
    {
        return TextTable.Format(Enumerable.Range(0, matrix.Rows).Select(Row));

        string[] Row(int row) => [row == 0 ? name : "", .. matrix.Row(row).ToArray().Select(value => $"{value:G6}")];
    }
}
