using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Reliability;

/// <summary>
/// Gives a fit that is kept what its forecasts need to say how far they hold: bands, and its training range.
/// </summary>
internal static class Trust
{
    /// <summary>Bands are made on the validation data, and their coverage is measured on the test data.</summary>
    public static Fit AddTo(Fit fit, Dataset data)
    {
        var model = fit.Model;
        double level = fit.Config.Model.IntervalLevel;
        bool takesBands =
            fit.Config.Evaluation.Mode != EvaluationMode.States && level is >= 0.5 and < 1 && !fit.Diverged;
        var bands =
            takesBands && data.Split?.Validation is { } validation
                ? ForecastBands.Calibrate(model, validation, level, data.Training.Scales)
                : null;
        var range = RangeOf(fit, data);
        if (bands is not null && data.Split?.Test is { } test)
        {
            double coverage = ForecastBands.Coverage(
                model.With(model.Parts with { Bands = bands, Range = range }),
                test
            );
            bands = bands with { Coverage = double.IsNaN(coverage) ? null : coverage };
        }
        return fit with { Model = model.With(model.Parts with { Bands = bands, Range = range }) };
    }

    /// <summary>Null for a model without bands.</summary>
    public static string? BandSentence(Fit fit)
    {
        if (fit.Model.Parts.Bands is not { } bands)
            return null;
        string reach =
            $"The {100 * bands.Level:G3}% bands of predict --bands reach {Wording.Count(bands.Reach, "step")} ahead";
        if (bands.Shortfall is { } shortfall)
            return $"{reach}. {shortfall}";
        return bands.Coverage is { } coverage
            ? $"{reach}, and hold {100 * coverage:F0}% of the test data."
            : $"{reach}. There is no test data to check them on.";
    }

    /// <summary>Nothing depends on the level of an integrator, and an angle is brought into its range.</summary>
    private static TrainingRange RangeOf(Fit fit, Dataset data)
    {
        var parts = fit.Model.Parts;
        var bounds = data.Training.Bounds();
        var integrators = fit.Config.Model.Integrators?.Select(name => parts.Columns.States.ToList().IndexOf(name));
        int[] free = [.. parts.Angles.Items.Select(angle => angle.Channel), .. integrators?.Where(i => i >= 0) ?? []];
        foreach (int channel in free)
        {
            bounds[0, channel] = -TrainingRange.Unbounded;
            bounds[1, channel] = TrainingRange.Unbounded;
        }
        bool isCovered = parts.Layout.Channels is > 1 and <= DictionaryOptions.Narrow && data.Split is not null;
        return new(bounds, isCovered ? RowCover.Of(data.Split!.Train.WholeRuns(), bounds) : null);
    }
}
