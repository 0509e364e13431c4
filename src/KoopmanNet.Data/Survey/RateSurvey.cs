using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>Sees whether a log must be resampled before its rows can be paired, and chooses the step.</summary>
internal static class RateSurvey
{
    // Shorter logs show no rate.
    private const int FewestGaps = 20;
    private const int MostGaps = 200_000;

    // Cuts at more of the gaps than this leave stretches of under a hundred rows.
    private const double MostCutShare = 0.01;

    // A few cuts cost a few pairs of rows, however short the log.
    private const int FewestCuts = 5;

    // Holes are filled only in signals whose neighbours give a row to within this share of their spread.
    private const double MostFillingError = 0.05;

    // A gap within this share of the usual one is a step with jitter.
    private const double MostJitter = 0.35;

    // With fewer such gaps the times are irregular by design, and the optimized solver uses them as they are.
    private const double SteadyShare = 0.75;

    /// <summary>
    /// Columns at different rates leave most rows incomplete. The grid gets the rate of the fastest state.
    /// </summary>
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

    /// <summary>Stamps that jitter, dropped rows and missing values cut the runs into short stretches.</summary>
    public static void Choose(Trajectories data, Suspects suspects, Guesses guesses)
    {
        bool isOpen = guesses.Options is { Resample: null, Dt: null, Every: 1 };
        if (!isOpen || data.Columns is not { Time: not null, Grid: null })
            return;
        double[] gaps = [.. data.SelectMany(run => Statistics.Steps(run.T!)).Take(MostGaps)];
        // No solver takes both inputs and irregular times.
        bool mustBeEven = data.Columns.Inputs.Count > 0 && !data.HasCommonGap;
        if (gaps.Length == 0 || (gaps.Length < FewestGaps && !mustBeEven))
            return;
        double step = MeanStep(gaps);
        double[] shortGaps = [.. gaps.Where(gap => gap <= (Resampler.MostFilledSteps + 0.5) * step)];
        int steady = shortGaps.Count(gap => Math.Abs(gap - step) <= MostJitter * step);
        bool isJittery = data.HasCommonGap
            ? IsCutByJitter(data, shortGaps, suspects.HasRepeatedTimes)
            : mustBeEven || steady >= SteadyShare * shortGaps.Length;

        string cause;
        if (isJittery)
            cause = $"The gaps between rows vary from {shortGaps.Min():G3} to {shortGaps.Max():G3}";
        else if (data.HasCommonGap && HolesToFill(data, shortGaps, suspects.Splits) is { } holes)
            cause = $"Rows or values are missing in {holes} places";
        else
            return;
        guesses.Make(
            guesses.Options with
            {
                Resample = step,
            },
            $"{cause}, which would cut the runs into short stretches. "
                + $"So data.resample puts the rows on an even grid, {step:G6} apart."
        );
    }

    private static bool AreMany(long cuts, int gaps) => cuts >= FewestCuts && cuts > MostCutShare * gaps;

    /// <summary>Whether many gaps are no whole number of steps.</summary>
    private static bool IsCutByJitter(Trajectories data, double[] shortGaps, bool hasRepeatedTimes)
    {
        var grid = data.Grid;
        int odd = shortGaps.Count(gap =>
            gap < grid.Dt / 2 || Math.Abs(Math.IEEERemainder(gap, grid.Dt)) > grid.Tolerance
        );
        // An extra row between two steps cuts nothing, unless its inputs count.
        bool isCut = AreMany(grid.Runs.Length - data.Count, shortGaps.Length);
        return AreMany(odd, shortGaps.Length) && (isCut || hasRepeatedTimes);
    }

    /// <summary>The short holes, if they are many. In rough data they stay, since cutting there is exact.</summary>
    private static long? HolesToFill(Trajectories data, double[] shortGaps, long splits)
    {
        long holes = splits + shortGaps.Count(gap => gap > 1.5 * data.Dt);
        // Whether the system went on over a holiday is not known, and a cut is right either way.
        if (!AreMany(holes, shortGaps.Length) || data.Columns.TimeUnit == CalendarUnits.BusinessDay)
            return null;
        Run[] runs = [.. data.Grid.Runs.Where(run => run.X.Rows >= 5).Take(200)];
        bool IsSmooth(Func<Run, Mat<double>> part) =>
            Enumerable
                .Range(0, Math.Min(part(runs[0]).Cols, 50))
                .All(column => IsPredictable([.. runs.Select(run => FirstValues(part(run), column))]));

        return runs.Length > 0 && IsSmooth(run => run.X) && IsSmooth(run => run.U) ? holes : null;
    }

    private static double[] FirstValues(Mat<double> values, int column) =>
        [.. Enumerable.Range(0, Math.Min(values.Rows, 200)).Select(row => values[row, column])];

    /// <summary>
    /// The cubic through two rows on each side gives (4 (x₋₁ + x₁) − (x₋₂ + x₂)) / 6 for the row between.
    /// </summary>
    private static bool IsPredictable(double[][] stretches)
    {
        static double Error(double[] x, int i)
        {
            double near = x[i - 1] + x[i + 1];
            double far = x[i - 2] + x[i + 2];
            double cubic = ((4 * near) - far) / 6;
            return Math.Abs(x[i] - cubic);
        }

        double[] all = [.. stretches.SelectMany(x => x)];
        double mean = all.Average();
        double spread = all.Average(value => Math.Abs(value - mean));
        var errors = stretches.SelectMany(x => Enumerable.Range(2, x.Length - 4).Select(i => Error(x, i)));
        return Statistics.Median(errors) <= (MostFillingError * spread) + (1e-12 * Math.Abs(mean));
    }

    /// <summary>The mean of the gaps near their median, in as few digits as their scatter supports.</summary>
    private static double MeanStep(double[] gaps)
    {
        double median = Statistics.Median(gaps);
        double[] near = [.. gaps.Where(gap => Math.Abs(gap - median) < 0.5 * median)];
        double mean = near.Average();
        double standardError = Math.Sqrt(near.Average(gap => (gap - mean) * (gap - mean)) / near.Length);
        return CommonGap.Shortest(mean, within: (2 * standardError) + (1e-6 * mean / near.Length));
    }
}
