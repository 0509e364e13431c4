using KoopmanNet.Data;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Report;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Sweep;

/// <summary>A sweep's page: the winner, the score against each parameter, and the ranking.</summary>
internal static class SweepReport
{
    private const int MostRows = 200,
        MostPoints = 2000;

    /// <summary><paramref name="best"/> is null if no trial gave a model.</summary>
    public static Page Build(SweepPlan plan, IReadOnlyList<Entry> ranking, Fit? best, IEnumerable<string> warnings)
    {
        var page = new Page("Sweep", $"{Path.GetFileName(plan.File.Path)}; {Tally(ranking)}");
        if (best is null)
        {
            page.Verdict("No trial gave a model.");
        }
        else
        {
            page.Verdict(
                $"The best is trial {ranking[0].Trial.Number}: {ranking[0].Trial.Label}.",
                $"Its mse is {ModelText.Error(ranking[0].Result.Mse)} on the validation data, which chose it"
                    + (best.Test is { } test ? $", and {ModelText.Error(test.Mse)} on the test data." : "."),
                $"Its model and its own report are in {SweepFiles.Best}/."
            );
        }
        page.Notes(warnings);
        Entry[] scored = [.. ranking.Where(entry => entry.Result.Status <= TrialStatus.Stopped).Take(MostPoints)];
        if (scored.Length > 0)
        {
            page.Heading("Score against each parameter");
            page.Figure(() =>
                new(
                    "parameters",
                    "The validation mse of each trial, the lower the better. The other parameters vary from point to point."
                        + (plan.Halvings > 0 ? " Later rounds train for longer, so compare points of one colour." : ""),
                    [.. plan.Parameters.Select((parameter, column) => Against(parameter, column, plan, scored))]
                )
            );
        }
        page.Heading("Trials");
        page.Table(
            [
                [
                    "trial",
                    .. plan.Parameters.Select(parameter => parameter.Key),
                    "validation mse",
                    "status",
                    "steps",
                    "seconds",
                ],
                .. ranking
                    .Take(MostRows)
                    .Select(entry =>
                        (string[])[.. Cells(entry), $"{entry.Result.Steps}", $"{entry.Result.Seconds:F2}"]
                    ),
            ],
            best: best is null ? null : 0,
            faint: row => ranking[row].Result.Status != TrialStatus.Ok
        );
        if (ranking.Count > MostRows)
            page.Paragraph($"The other {ranking.Count - MostRows} are in {SweepFiles.Table}.");
        page.Notes(
            ranking
                .Where(entry => entry.Result.Status == TrialStatus.Failed)
                .Take(MostRows)
                .Select(entry => $"Trial {entry.Trial.Number} failed: {entry.Result.Message}")
        );
        page.Heading("Config");
        page.Code(plan.ToYaml());
        return page;
    }

    /// <summary>A trial's number, values, score and status.</summary>
    public static string[] Cells(Entry entry) =>
        [
            $"{entry.Trial.Number}",
            .. entry.Trial.Values.Select(Parameter.Text),
            double.IsFinite(entry.Result.Mse) ? ModelText.Error(entry.Result.Mse) : "-",
            ValueFormat.Word(entry.Result.Status),
        ];

    /// <summary>Such as "12 trials: 11 ok, 1 failed".</summary>
    public static string Tally(IReadOnlyList<Entry> ranking) =>
        $"{Wording.Count(ranking.Count, "trial")}: "
        + $"{string.Join(", ", ranking.CountBy(entry => entry.Result.Status).Select(count => $"{count.Value} {ValueFormat.Word(count.Key)}"))}";

    private static Chart Against(Parameter parameter, int column, SweepPlan plan, Entry[] scored)
    {
        string[]? names = parameter.Choices?.Select(Parameter.Text).ToArray();
        var axis = new Axis(parameter.Key)
        {
            Categories = names,
            IsLog = parameter.Range?.IsLog ?? false,
            IsWhole = parameter.Range?.IsWhole ?? false,
        };
        // A score of exactly 0 has no place on a logarithmic axis, so it stands a decade under the next.
        double floor = scored.Select(entry => entry.Result.Mse).Where(mse => mse > 0).DefaultIfEmpty(1e-30).Min() / 10;
        Series[] series =
        [
            .. scored
                .Where(entry => entry.Result.Status == TrialStatus.Stopped)
                .GroupBy(entry =>
                    Enumerable
                        .Range(0, plan.Halvings)
                        .First(round => plan.Steps(entry.Trial, round) == entry.Result.Steps)
                )
                .OrderBy(round => round.Key)
                .Select(round =>
                    Points(
                        round,
                        $"stopped after round {round.Key + 1}",
                        round.Key == 0 ? Palette.Grey : Palette.At(2 + ((round.Key - 1) % 4)),
                        Mark.Ring
                    )
                ),
            Points(
                scored.Where(entry => entry.Result.Status == TrialStatus.Ok).Skip(1),
                plan.Halvings > 0 ? "trained in full" : "trial",
                Palette.Blue,
                Mark.Circle
            ),
            Points(
                scored.Where(entry => entry.Result.Status == TrialStatus.Ok).Take(1),
                "best",
                Palette.Vermilion,
                Mark.Diamond
            ) with
            {
                MarkSize = 12,
            },
        ];
        return new(axis, new("validation mse") { IsLog = true }, [.. series.Where(points => points.X.Count > 0)]);

        Series Points(IEnumerable<Entry> entries, string name, string colour, Mark mark) =>
            new(
                [
                    .. entries
                        .Select(entry => entry.Trial.Values[column])
                        .Select(value =>
                            names is null
                                ? ValueFormat.ToNumber(value)!.Value
                                : Array.IndexOf(names, Parameter.Text(value))
                        ),
                ],
                [.. entries.Select(entry => Math.Max(floor, entry.Result.Mse))]
            )
            {
                Name = name,
                Colour = colour,
                Stroke = Stroke.None,
                Mark = mark,
            };
    }
}
