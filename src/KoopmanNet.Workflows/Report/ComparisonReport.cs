using KoopmanNet.Workflows.Compare;
using KoopmanNet.Workflows.Output;

namespace KoopmanNet.Workflows.Report;

/// <summary>The report of a comparison.</summary>
internal static class ComparisonReport
{
    private const int MostCurves = 6;

    public static Page Build(Comparison comparison, IEnumerable<string> warnings)
    {
        var (verdict, ranked, floor) = (new Verdict(comparison), comparison.Ranked, comparison.Floor);
        var page = new Page(
            $"Koopman models of {RunReport.Source(comparison.Config.Data)}, compared",
            ModelText.Describe(comparison.Data)
        );
        page.Verdict(verdict.Sentences());
        int floorRow = ComparisonText.FloorRow(comparison),
            usable = ranked.Count(c => c.IsUsable);
        page.Table(ComparisonText.Table(comparison), best: floorRow > 0 ? 0 : null, faint: row =>
            row == floorRow || row > usable
        );
        var evaluation = comparison.Config.Evaluation;
        page.Paragraph(
            $"Ranked on the {comparison.RankedOn} data. "
                + (
                    evaluation.Mode == EvaluationMode.States
                        ? "Each held-out state is predicted from the first training sample, and predict is the time for all those ranked on."
                        : $"Every model forecasts the same windows of {Data.Wording.Count(evaluation.Horizon!.Value, "step")}, and predict is the time for one window."
                )
        );
        page.Notes([
            .. warnings,
            .. ranked
                .Where(c => c.Error is not null)
                .GroupBy(c => c.Error, (error, all) => $"{string.Join(", ", all.Select(c => c.Name))} failed. {error}"),
            .. verdict.Warnings,
        ]);
        if (verdict.Best is { Fit: { } fit } best)
        {
            var exhibit = new Exhibit(comparison.Data, evaluation, fit.Model);
            var curves = Curves([.. ranked.Where(c => c.IsUsable)]);
            page.Heading("Errors");
            page.Figure(() => ErrorFigures.Horizon(exhibit, curves, floor!.Test ?? floor.Ranking));
            page.Figure(() => ErrorFigures.Size(comparison));
            // Beside the best stand the best from the other side of the question, and the baseline.
            var rival = curves.FirstOrDefault(shown => shown.Fit.Training is null != fit.Training is null)
                ?? curves.ElementAtOrDefault(1);
            RunReport.AddModels(
                page,
                exhibit,
                [
                    .. new[]
                    {
                        curves[0],
                        rival,
                        curves.FirstOrDefault(shown => shown.Model.Observables == ObservableKind.Linear),
                    }
                        .OfType<Shown>()
                        .Distinct(),
                ]
            );
        }
        RunReport.AddConfig(page, comparison.Config);
        return page;
    }

    /// <summary>Every model if there are few, and else the best of each kind. The first of a kind has the kind's colour.</summary>
    private static Shown[] Curves(Candidate[] usable)
    {
        Candidate[] leaders = [.. usable.DistinctBy(c => c.Kind)];
        var spare = new Queue<string>(
            Enumerable
                .Range(0, MostCurves)
                .Select(Palette.At)
                .Except(leaders.Select(c => ErrorFigures.ColourOf(c.Kind)))
        );
        return
        [
            .. (usable.Length <= MostCurves ? usable : leaders).Select(c => new Shown(
                c.Name,
                c.Fit!,
                leaders.Contains(c) ? ErrorFigures.ColourOf(c.Kind) : spare.Dequeue()
            )),
        ];
    }
}
