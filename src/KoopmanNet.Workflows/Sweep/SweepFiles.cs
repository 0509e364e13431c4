using KoopmanNet.Data;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Sweep;

/// <summary>What a sweep's folder holds for its user.</summary>
internal static class SweepFiles
{
    public const string Table = "trials.csv",
        Best = "best";

    /// <summary>A row for each trial, best first. A score that is not finite is left empty.</summary>
    public static string Csv(SweepPlan plan, IEnumerable<Entry> ranking)
    {
        using var text = new StringWriter();
        var csv = new CsvOutput(text);
        string[] header =
        [
            "trial",
            "status",
            .. plan.Parameters.Select(parameter => parameter.Key),
            "validation_mse",
            "validation_relative_l2",
            "validation_anae",
            "steps",
            "train_seconds",
            "message",
        ];
        Array.ForEach(header, name => csv.Text(name));
        csv.EndRow();
        foreach (var (trial, result) in ranking)
        {
            csv.Number(trial.Number).Text(ValueFormat.Word(result.Status));
            Array.ForEach(trial.Values, value => csv.Text(Parameter.Text(value)));
            foreach (
                double number in new[]
                {
                    result.Mse,
                    result.RelativeL2,
                    result.Anae,
                    result.Steps,
                    Math.Round(result.Seconds, 4),
                }
            )
                _ = double.IsFinite(number) ? csv.Number(number) : csv.Text("");
            csv.Text(result.Message.ReplaceLineEndings(" ")).EndRow();
        }
        return text.ToString();
    }
}
