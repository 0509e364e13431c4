using KoopmanNet.Data;
using KoopmanNet.Workflows.Compare;
using KoopmanNet.Workflows.Output;

namespace KoopmanNet.Workflows.Report;

/// <summary>The report of a comparison.</summary>
internal static class ComparisonReport
{
    private const int MaxCurves = 6;

    /// <summary>Writes report.html and its figures, and returns what went wrong.</summary>
    public static IReadOnlyList<string> Write(string folder, Comparison comparison, IEnumerable<string> warnings) =>
        Page.Write(folder, () => Build(comparison, warnings));

    private static Page Build(Comparison comparison, IEnumerable<string> warnings)
    {
        var verdict = new Verdict(comparison);
        Candidate[] usable = [.. verdict.Usable];
        string title = $"Koopman models of {RunReport.Source(comparison.Config.Data)}, compared";
        var page = new Page(title, ModelText.Describe(comparison.Data));
        page.Verdict(verdict.Sentences());

        int floorRow = ComparisonTable.FloorRow(comparison);
        page.Table(ComparisonTable.Rows(comparison), best: floorRow > 0 ? 0 : null, faint: IsFloorOrUnusable);
        page.Paragraph($"Ranked on the {comparison.RankedOn} data. {Method(comparison)}");
        page.Notes([.. warnings, .. Failures(comparison), .. verdict.Warnings]);
        if (usable.Length > 0)
        {
            var curves = Curves(usable);
            var data = new ReportData(comparison.Data, comparison.Config.Evaluation, curves[0].Model)
            {
                WholeFloor = comparison.Floor!.Test ?? comparison.Floor.Ranking,
            };
            page.Heading("Errors");
            page.Figure(() => HorizonFigure.Of(data, curves));
            page.Figure(() => SizeFigure.Of(comparison));
            page.AddModels(data, BestAndRivals(curves));
        }
        page.AddConfig(comparison.Config);
        return page;

        bool IsFloorOrUnusable(int row) => row == floorRow || row > usable.Length;
    }

    private static string Method(Comparison comparison)
    {
        var evaluation = comparison.Config.Evaluation;
        if (evaluation.Mode == EvaluationMode.States)
        {
            return "Each held-out state is predicted from the first training sample, "
                + "and predict is the time for all those ranked on.";
        }
        return $"Every model forecasts the same windows of {Wording.Count(evaluation.Horizon!.Value, "step")}, "
            + "and predict is the time for one window.";
    }

    /// <summary>A note for each reason for which candidates failed.</summary>
    private static IEnumerable<string> Failures(Comparison comparison) =>
        comparison
            .Ranked.Where(candidate => candidate.FailureMessage is not null)
            .GroupBy(candidate => candidate.FailureMessage, candidate => candidate.Name)
            .Select(names => $"{string.Join(", ", names)} failed. {names.Key}");

    /// <summary>Every model if there are few, and else the best of each kind, which has the kind's colour.</summary>
    private static ShownModel[] Curves(Candidate[] usable)
    {
        Candidate[] bestOfKind = [.. usable.DistinctBy(candidate => candidate.Kind)];
        var taken = bestOfKind.Select(candidate => KindStyle.Of(candidate.Kind).Colour);
        var spare = new Queue<string>(Enumerable.Range(0, MaxCurves).Select(Palette.At).Except(taken));
        List<ShownModel> curves = [];
        foreach (var candidate in usable.Length <= MaxCurves ? usable : bestOfKind)
        {
            string colour = bestOfKind.Contains(candidate) ? KindStyle.Of(candidate.Kind).Colour : spare.Dequeue();
            curves.Add(new ShownModel(candidate.Name, candidate.Fit!, colour));
        }
        return [.. curves];
    }

    /// <summary>The best model, the best that is fixed if it is trained or the reverse, and plain DMD.</summary>
    private static ShownModel[] BestAndRivals(ShownModel[] curves)
    {
        var best = curves[0];
        var rival = curves.FirstOrDefault(shown => IsTrained(shown) != IsTrained(best)) ?? curves.ElementAtOrDefault(1);
        var plain = curves.FirstOrDefault(shown => shown.Fit.Config.Model.Observables == ObservableKind.Linear);
        return [.. new[] { best, rival, plain }.OfType<ShownModel>().Distinct()];

        static bool IsTrained(ShownModel shown) => shown.Fit.Training is not null;
    }
}
