using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Report;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Sweep;

/// <summary>A sweep's page: the best trial, the score against each parameter, and the ranking.</summary>
internal static class SweepReport
{
    private const int MostRows = 200;
    private const int MostPoints = 2000;

    /// <summary><paramref name="best"/> is null if no trial gave a model.</summary>
    public static Page Build(
        SweepPlan plan,
        IReadOnlyList<RankedTrial> ranking,
        TrainResult? best,
        IEnumerable<string> warnings
    )
    {
        var page = new Page("Sweep", $"{Path.GetFileName(plan.File.Path)}; {SweepText.Tally(ranking)}");
        page.Verdict(best is null ? ["No trial gave a model."] : Verdict(ranking[0], best));
        page.Notes(warnings);

        RankedTrial[] scored = [.. ranking.Where(entry => entry.Result.Status <= TrialStatus.Stopped).Take(MostPoints)];
        if (scored.Length > 0)
        {
            page.Heading("Score against each parameter");
            page.Figure(() => ScoreFigure(plan, scored));
        }
        AddTrials(page, plan, ranking, hasBest: best is not null);
        page.Heading("Config");
        page.Code(plan.ToYaml());
        return page;
    }

    private static string[] Verdict(RankedTrial first, TrainResult best)
    {
        string onTest = best.Test is { } test ? $", and {ModelText.Error(test.Mse)} on the test data" : "";
        return
        [
            $"The best is trial {first.Trial.Number}: {first.Trial.Label}.",
            $"Its mse is {ModelText.Error(first.Result.Mse)} on the validation data, which chose it{onTest}.",
            $"Its model and its own report are in {SweepWorkflow.BestFolder}/.",
        ];
    }

    private static void AddTrials(Page page, SweepPlan plan, IReadOnlyList<RankedTrial> ranking, bool hasBest)
    {
        page.Heading("Trials");
        string[] header = [.. SweepText.Header(plan), "steps", "seconds"];
        page.Table([header, .. ranking.Take(MostRows).Select(Row)], best: hasBest ? 0 : null, faint: row =>
            ranking[row].Result.Status != TrialStatus.Ok
        );
        if (ranking.Count > MostRows)
            page.Paragraph($"The other {ranking.Count - MostRows} are in {RunFolder.Trials}.");
        var failed = ranking.Where(entry => entry.Result.Status == TrialStatus.Failed).Take(MostRows);
        page.Notes(failed.Select(entry => $"Trial {entry.Trial.Number} failed: {entry.Result.Message}"));

        static string[] Row(RankedTrial entry) =>
            [.. SweepText.Cells(entry), $"{entry.Result.Steps}", $"{entry.Result.Seconds:F2}"];
    }

    private static Figure ScoreFigure(SweepPlan plan, RankedTrial[] scored)
    {
        string caption =
            "The validation mse of each trial, the lower the better. The other parameters vary from point to point.";
        if (plan.Halvings > 0)
            caption += " Later rounds train for longer, so compare points of one colour.";
        return new("parameters", caption, [.. plan.Parameters.Select((_, column) => ScoreChart(plan, column, scored))]);
    }

    private static Chart ScoreChart(SweepPlan plan, int column, RankedTrial[] scored)
    {
        var parameter = plan.Parameters[column];
        string[]? names = parameter.Choices?.Select(Parameter.Text).ToArray();
        var axis = new Axis(parameter.Key)
        {
            Categories = names,
            IsLog = parameter.Range?.IsLog ?? false,
            IsWhole = parameter.Range?.IsWhole ?? false,
        };
        // A score of exactly 0 has no place on a logarithmic axis, so it stands a decade under the next.
        double floor = scored.Select(entry => entry.Result.Mse).Where(mse => mse > 0).DefaultIfEmpty(1e-30).Min() / 10;

        List<Series> series = [];
        var stopped = scored.Where(entry => entry.Result.Status == TrialStatus.Stopped).ToLookup(LastRound);
        for (int round = 0; round < plan.Halvings; round++)
        {
            string colour = round == 0 ? Palette.Grey : Palette.At(2 + ((round - 1) % 4));
            series.Add(Points(stopped[round], $"stopped after round {round + 1}", colour, Mark.Ring));
        }
        var full = scored.Where(entry => entry.Result.Status == TrialStatus.Ok);
        series.Add(Points(full.Skip(1), plan.Halvings > 0 ? "trained in full" : "trial", Palette.Blue, Mark.Circle));
        series.Add(Points(full.Take(1), "best", Palette.Vermilion, Mark.Diamond) with { MarkSize = 12 });
        return new(axis, new("validation mse") { IsLog = true }, [.. series.Where(points => points.X.Count > 0)]);

        int LastRound(RankedTrial entry) =>
            Enumerable.Range(0, plan.Halvings).First(round => plan.Steps(entry.Trial, round) == entry.Result.Steps);

        double Position(RankedTrial entry)
        {
            var value = entry.Trial.Values[column];
            return names is null ? ValueFormat.ToNumber(value)!.Value : Array.IndexOf(names, Parameter.Text(value));
        }

        Series Points(IEnumerable<RankedTrial> entries, string name, string colour, Mark mark) =>
            new([.. entries.Select(Position)], [.. entries.Select(entry => Math.Max(floor, entry.Result.Mse))])
            {
                Name = name,
                Colour = colour,
                Stroke = Stroke.None,
                Mark = mark,
            };
    }
}
