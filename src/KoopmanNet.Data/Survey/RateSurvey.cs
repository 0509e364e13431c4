using System.Globalization;

namespace KoopmanNet.Data;

/// <summary>Sees whether a log must be resampled before its rows can be paired, and chooses the step.</summary>
internal static class RateSurvey
{
    // Shorter logs show no rate.
    private const int FewestGaps = 20;
    private const int MostGaps = 200_000;

    // Cuts at more of the gaps than this leave stretches of under a hundred rows.
    private const double MostCutShare = 0.01;

    // A gap within this share of the usual one is a step with jitter.
    private const double MostJitter = 0.35;

    // With fewer such gaps the times are irregular by design, and the optimized solver uses them as they are.
    private const double SteadyShare = 0.75;

    /// <summary>Columns at different rates leave most rows incomplete. The grid gets the rate of the fastest state.</summary>
    public static void Choose(ColumnSample sample, Header header, int[] states, int[] inputs, Guesses guesses)
    {
        double rowGap = sample.TypicalGap();
        bool IsSparse(int column) =>
            sample.Values(column).Length < 0.7 * sample.Rows
            && !(sample.TypicalGap(column) < Resampler.SlowSteps * rowGap);
        int[] sparse = [.. states.Concat(inputs).Where(IsSparse)];
        double step = states.Select(column => sample.TypicalGap(column)).Where(double.IsFinite).DefaultIfEmpty(0).Min();
        if (sparse.Length == 0 || step == 0)
            return;
        int fastest = states.First(column => sample.TypicalGap(column) == step);
        step = guesses.Options.Dt / guesses.Options.Every ?? MeanStep([.. sample.Gaps(fastest)]);
        guesses.Make(
            guesses.Options with
            {
                Resample = step,
            },
            $"{header.List(sparse)} {(sparse.Length == 1 ? "has" : "have")} values in only some of the rows, "
                + $"so data.resample puts all columns on one grid, {step:G6} apart."
        );
    }

    /// <summary>Stamps that jitter, and rows that were dropped, cut the runs into short stretches.</summary>
    public static void Choose(Trajectories data, bool hasRepeatedTimes, Guesses guesses)
    {
        if (guesses.Options is not { Resample: null, Dt: null, Every: 1 } || data.Columns.Time is null)
            return;
        double[] gaps = [.. data.SelectMany(run => Statistics.Steps(run.T!)).Take(MostGaps)];
        bool hasInputs = data.Columns.Inputs.Count > 0;
        // No solver takes both inputs and irregular times.
        bool mustBeEven = hasInputs && !data.HasCommonGap;
        if (gaps.Length == 0 || (gaps.Length < FewestGaps && !mustBeEven))
            return;
        double step = MeanStep(gaps);
        double[] shortGaps = [.. gaps.Where(gap => gap <= (Resampler.MostFilledSteps + 0.5) * step)];
        bool isSteady =
            shortGaps.Count(gap => Math.Abs(gap - step) <= MostJitter * step) >= SteadyShare * shortGaps.Length;
        bool helps = data.HasCommonGap ? IsCutOften(data, gaps, shortGaps, hasRepeatedTimes) : isSteady || mustBeEven;
        if (helps)
        {
            guesses.Make(
                guesses.Options with
                {
                    Resample = step,
                },
                $"The gaps between rows vary from {shortGaps.Min():G3} to {shortGaps.Max():G3}, which would cut the runs "
                    + $"into short stretches. So data.resample puts the rows on an even grid, {step:G6} apart."
            );
        }
    }

    private static bool IsCutOften(Trajectories data, double[] gaps, double[] shortGaps, bool hasRepeatedTimes)
    {
        var grid = data.Grid;
        int uneven = shortGaps.Count(gap => Math.Abs(gap - grid.Dt) > grid.Tolerance);
        // An extra row between two steps cuts nothing, unless its inputs count.
        bool isCut = grid.Runs.Length - data.Count > MostCutShare * gaps.Length;
        return uneven > MostCutShare * gaps.Length && (isCut || hasRepeatedTimes);
    }

    /// <summary>The mean of the gaps near their median, in as few digits as their scatter supports.</summary>
    private static double MeanStep(double[] gaps)
    {
        double median = Statistics.Median(gaps);
        double[] near = [.. gaps.Where(gap => Math.Abs(gap - median) < 0.5 * median)];
        double mean = near.Average();
        double standardError = Math.Sqrt(near.Average(gap => (gap - mean) * (gap - mean)) / near.Length);
        double doubt = (2 * standardError) + (1e-9 * mean);
        return Enumerable
            .Range(1, 10)
            .Select(digits => mean.ToString("G" + digits, CultureInfo.InvariantCulture))
            .Select(text => double.Parse(text, CultureInfo.InvariantCulture))
            .FirstOrDefault(rounded => Math.Abs(rounded - mean) <= doubt, mean);
    }
}
