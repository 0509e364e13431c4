using KoopmanNet.Workflows.Compare;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Report;

/// <summary>The error of a comparison's candidates against their number of observables.</summary>
internal static class SizeFigure
{
    // A model this many times above the floor would squeeze the others into a corner.
    private const double OffTheChart = 100;

    public static Figure Of(Comparison comparison)
    {
        double floor = comparison.FloorError;
        var best = comparison.Ranked[0];
        Candidate[] bySize =
        [
            .. comparison
                .Ranked.Where(candidate => candidate.IsUsable)
                .Where(candidate => candidate == best || Error(candidate) <= OffTheChart * floor)
                .OrderBy(Size),
        ];
        var kinds = bySize.GroupBy(candidate => candidate.Kind, (kind, candidates) => Points(kind, [.. candidates]));
        var chart = new Chart(
            new Axis("observables") { IsLog = true, IsWhole = true },
            new Axis($"{comparison.RankedOn} NMSE") { IsLog = true },
            [
                .. kinds,
                ChartParts.Ring(Size(best), Error(best), size: 20),
                ChartParts.FloorLine(comparison.Floor!.Name, [Size(bySize[0]), Size(bySize[^1])], [floor, floor]),
            ]
        );
        const string Caption =
            "The error that ranks the models, as a share of the data's variance, against the number of observables. "
            + "The ring marks the most accurate model; those further left are smaller.";
        return new Figure("error-by-size", Caption, chart);
    }

    private static double Size(Candidate candidate) => candidate.Size;

    private static double Error(Candidate candidate) => candidate.Error;

    private static Series Points(ObservableKind kind, Candidate[] candidates)
    {
        var style = KindStyle.Of(kind);
        return new Series([.. candidates.Select(Size)], [.. candidates.Select(Error)])
        {
            Name = ValueFormat.Word(kind),
            Colour = style.Colour,
            Mark = style.Mark,
            MarkSize = 10,
            Width = 1.2f,
            Stroke = DifferOnlyInSize(candidates) ? Stroke.Solid : Stroke.None,
        };
    }

    /// <summary>Whether each has a size of its own, and all have the same form and lift the same state.</summary>
    private static bool DifferOnlyInSize(Candidate[] candidates)
    {
        var forms = candidates
            .Select(candidate => candidate.Fit!.Config.Model)
            .DistinctBy(model => (model.PodModes, model.Delays, model.InputDelays, model.InputEffect));
        return candidates.Length > 1 && candidates.DistinctBy(Size).Count() == candidates.Length && forms.Count() == 1;
    }
}
