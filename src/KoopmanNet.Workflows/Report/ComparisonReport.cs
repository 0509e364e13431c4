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
        page.Verdict(verdict.SentencesWithLeadTime());

        int floorRow = ComparisonTable.FloorRow(comparison);
        page.Table(ComparisonTable.Rows(comparison), best: floorRow > 0 ? 0 : null, faint: IsFloorOrUnusable);
        page.Paragraph($"Ranked on the {comparison.RankedOn} data. {Method(comparison)}{Weighing(comparison)}");
        page.Notes([.. warnings, .. Failures(comparison), .. verdict.Warnings]);
        if (usable.Length > 0)
        {
            var curves = Curves(usable);
            var data = comparison.ReportDataFor(curves[0].Model);
            page.Heading("Errors");
            page.AddErrorTables(data, curves[0]);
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
        if (evaluation.Mode == EvaluationMode.Simulation)
        {
            return "Every model simulates the same runs whole, from their first rows and their inputs alone, "
                + "and predict is the time for one run.";
        }
        return $"Every model forecasts the same windows of {Wording.Count(evaluation.Horizon!.Value, "step")}, "
            + "and predict is the time for one window.";
    }

    private static string Weighing(Comparison comparison) =>
        comparison.WeighsChannels
            ? " The order is that of the NMSE, in which each channel's error counts against its own deviation."
            : "";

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

    /// <summary>
    /// The best model, the best that is fixed if it is trained or the reverse, and the best linear one.
    /// </summary>
    private static ShownModel[] BestAndRivals(ShownModel[] curves)
    {
        var best = curves[0];
        var rival = curves.FirstOrDefault(shown => IsTrained(shown) != IsTrained(best)) ?? curves.ElementAtOrDefault(1);
        var plain = curves.FirstOrDefault(shown => Kind(shown) is ObservableKind.Linear or ObservableKind.Subspace);
        return [.. new[] { best, rival, plain }.OfType<ShownModel>().Distinct()];

        static ObservableKind Kind(ShownModel shown) => shown.Fit.Config.Model.Observables;

        static bool IsTrained(ShownModel shown) => shown.Fit.Training is not null;
    }
}
