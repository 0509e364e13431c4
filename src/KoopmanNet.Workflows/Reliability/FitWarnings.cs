using KoopmanNet.Analysis;
using KoopmanNet.Workflows.Report;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Reliability;

/// <summary>The reasons why a fit's scores or its spectrum may look better than they are.</summary>
internal static class FitWarnings
{
    public static IEnumerable<string> Of(Fit fit, Dataset all, ReportData data, CancellationToken cancellation)
    {
        var scores = data.ScoresOf(fit);
        List<string?> warnings = [.. data.MotionWarnings()];
        // A model that has diverged has a warning of its own.
        if (!Divergence.IsShownBy(scores, fit.Model))
        {
            warnings.AddRange(LosesToFloor(scores, data), OfSpectrum(fit, data));
            warnings.Add(StartWarning.Of(fit, all, data, cancellation));
        }
        return warnings.OfType<string>();
    }

    /// <summary>Null unless the eigenvalues fit a window and do not belong to the system.</summary>
    public static string? OfSpectrum(Fit fit, ReportData data) =>
        data.IsHeldOut && !data.IsSingleStates
            ? SpectrumCheck.Warning(fit.Model, data.Runs, data.ScoresOf(fit).MseByStep.Count)
            : null;

    private static string? LosesToFloor(Scores scores, ReportData data)
    {
        bool isExact = data.Scales.Nmse(scores) <= ChannelScales.RoundingNmse;
        if (isExact || data.Floor.IsBeatenBy(scores, data.Scales))
            return null;
        return $"On the {data.Part} data the model is no better than {data.Floor.Phrase}, so do not trust it. "
            + "Try delays, other observables or more data.";
    }
}
