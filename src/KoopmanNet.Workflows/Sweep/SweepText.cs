using KoopmanNet.Data;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;

namespace KoopmanNet.Workflows.Sweep;

/// <summary>A sweep's ranking as text and as CSV.</summary>
internal static class SweepText
{
    private const int TrialsShown = 10;

    private static readonly string[] ScoreColumns =
    [
        "validation_mse",
        "validation_relative_l2",
        "validation_anae",
        "steps",
        "train_seconds",
    ];

    public static string Summary(SweepPlan plan, IReadOnlyList<RankedTrial> ranking, TrainResult? best)
    {
        string table = TextTable.Format([Header(plan), .. ranking.Take(TrialsShown).Select(Cells)]);
        string text = $"{table}{Tally(ranking)}\n";
        if (best is null)
            return text;
        var trial = ranking[0].Trial;
        return $"{text}\nThe best is trial {trial.Number}: {trial.Label}\n"
            + ModelText.Heading(best.Model)
            + string.Concat(best.Choices.Select(line => line + "\n"))
            + ModelText.ScoreTables(best.Model.Columns, ("validation", best.Validation), ("test", best.Test));
    }

    /// <summary>The names of the <see cref="Cells"/>.</summary>
    public static string[] Header(SweepPlan plan) => ["trial", .. Keys(plan), "validation mse", "status"];

    public static string[] Cells(RankedTrial entry) =>
        [
            $"{entry.Trial.Number}",
            .. entry.Trial.Values.Select(Parameter.Text),
            double.IsFinite(entry.Result.Mse) ? ModelText.Error(entry.Result.Mse) : "-",
            ValueFormat.Word(entry.Result.Status),
        ];

    /// <summary>Such as "12 trials: 11 ok, 1 failed".</summary>
    public static string Tally(IReadOnlyList<RankedTrial> ranking)
    {
        var counts = ranking
            .CountBy(entry => entry.Result.Status)
            .Select(count => $"{count.Value} {ValueFormat.Word(count.Key)}");
        return $"{Wording.Count(ranking.Count, "trial")}: {string.Join(", ", counts)}";
    }

    /// <summary>A row for each trial, best first. A score that is not finite is left empty.</summary>
    public static string Csv(SweepPlan plan, IEnumerable<RankedTrial> ranking)
    {
        using var text = new StringWriter();
        var csv = new CsvOutput(text);
        csv.Row(["trial", "status", .. Keys(plan), .. ScoreColumns, "message"]);
        foreach (var (trial, result) in ranking)
        {
            csv.Number(trial.Number).Text(ValueFormat.Word(result.Status));
            foreach (var value in trial.Values)
                csv.Text(Parameter.Text(value));
            double[] scores = [result.Mse, result.RelativeL2, result.Anae, result.Steps, Math.Round(result.Seconds, 4)];
            foreach (double score in scores)
                csv.FiniteOrEmpty(score);
            csv.Text(result.Message.ReplaceLineEndings(" ")).EndRow();
        }
        return text.ToString();
    }

    private static IEnumerable<string> Keys(SweepPlan plan) => plan.Parameters.Select(parameter => parameter.Key);
}
