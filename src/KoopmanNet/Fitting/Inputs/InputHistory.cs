using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// Finds out whether the next row depends on inputs that the model does not read: earlier ones, as with dead time or a
/// state that is only partly measured, or its own, as with feedthrough. The judge is a linear one-step forecast.
/// </summary>
internal static class InputHistory
{
    private const int NextRowsLag = -1;

    // The lags that are tried: this many beyond the model's own, and as many around the best of a far longer search.
    private const int NearLags = 16;
    private const int LongestDeadTime = 1000;
    private const int MostPairsInSearch = 2048;

    // By chance, one regressor takes off about as much as one pair's squared error. This many times that is no chance.
    private const double Significant = 30;

    public static IEnumerable<string> Warnings(Windows pairs)
    {
        var layout = pairs.Layout;
        if (layout.Inputs == 0)
            return [];
        int[] read = [.. Enumerable.Range(0, layout.InputDelays + 1)];
        if (layout.Feedthrough)
            read = [NextRowsLag, .. read];
        if (LagRegression.Of(pairs.Runs, layout, read) is not { } own)
            return [];
        int[] channels = [.. Enumerable.Range(0, layout.Channels).Where(IsInexact)];
        if (channels.Length == 0)
            return [];

        List<string> warnings = [];
        int[] earlier = EarlierLags(pairs, own);
        var withAll = layout.Feedthrough
            ? null
            : LagRegression.Of(pairs.Runs, layout, [.. read, .. earlier, NextRowsLag]);
        if (withAll is not null && FeedthroughWarning(withAll, channels) is { } feedthrough)
        {
            // Earlier inputs help to guess the next one, and must not get the credit for that.
            warnings.Add(feedthrough);
            read = [NextRowsLag, .. read];
            withAll = null;
        }
        withAll ??= LagRegression.Of(pairs.Runs, layout, [.. read, .. earlier]);
        if (withAll is not null && DelayWarning(withAll, channels, read.Length, earlier.Length, layout) is { } delays)
            warnings.Add(delays);
        return warnings;

        bool IsInexact(int channel) => own.SquaredError(channel, read.Length) > own.Rounding(channel);
    }

    /// <summary>
    /// The lags to try, in rising order: as many as the runs' length and the regression's size allow.
    /// </summary>
    private static int[] EarlierLags(Windows pairs, LagRegression own)
    {
        var layout = pairs.Layout;
        var longest = pairs.Runs.MaxBy(run => run.X.Rows);
        int reach = Math.Max(layout.History, Math.Min(LongestDeadTime, longest.X.Rows / 2));
        int lastNear = Math.Min(reach, layout.History + NearLags);

        // Looking far back costs up to half of the pairs.
        long affordable = Math.Min(LagRegression.MostRegressors, pairs.Count / 2 / LagRegression.PairsForEachRegressor);
        int room = (int)((affordable - 1 - layout.OutputSize) / layout.Inputs) - own.Lags.Length - 1;
        // The inputs that acted between the state's rows are always tried.
        room = Math.Max(room, layout.Delays - layout.InputDelays);

        IEnumerable<int> lags = Enumerable.Range(layout.InputDelays + 1, lastNear - layout.InputDelays);
        if (lastNear < reach)
        {
            int best = MostCorrelatedLag(own, longest, lastNear + 1, reach);
            var around = Enumerable.Range(best - (NearLags / 2), NearLags + 1);
            lags = lags.Concat(around.Where(lag => lag > lastNear && lag <= reach));
        }
        return [.. lags.Take(room)];
    }

    /// <summary>The lag in a range at which some input is most correlated with some channel's error.</summary>
    private static int MostCorrelatedLag(LagRegression own, Run run, int firstLag, int lastLag)
    {
        int count = Math.Min(MostPairsInSearch, run.X.Rows - 1 - lastLag);
        var errors = Standardised(own.LastErrors(run, count));
        var inputs = Standardised(run.U.RowRange(run.U.Rows - 1 - count - lastLag, count + lastLag).Transposed());
        var correlations = new Mat<double>(errors.Rows, inputs.Rows);
        return Enumerable.Range(firstLag, lastLag - firstLag + 1).MaxBy(LargestCorrelation);

        double LargestCorrelation(int lag)
        {
            Blas.MultiplyTranspose(errors, inputs.ColRange(lastLag - lag, count), correlations);
            return correlations.Data.Max(Math.Abs);
        }
    }

    /// <summary>Gives each row a mean of 0 and a length of 1, in place.</summary>
    private static Mat<double> Standardised(Mat<double> series)
    {
        for (int i = 0; i < series.Rows; i++)
        {
            var row = series.Row(i);
            Blas.Affine<double>(row, row, before: -row.ToArray().Average(), factor: 1, after: 0);
            double length = series.RowRange(i, 1).Norm();
            Blas.Scale<double>(row, row, length > 0 ? 1 / length : 0);
        }
        return series;
    }

    /// <summary>
    /// Warns if the last lag, the next row's own input, halves the squared error that the others leave.
    /// </summary>
    private static string? FeedthroughWarning(LagRegression regression, int[] channels)
    {
        int all = regression.Lags.Length;
        var inexact = channels.Where(channel =>
            regression.SquaredError(channel, all - 1) > regression.Rounding(channel)
        );
        double ratio = inexact.Select(channel => ErrorRatio(regression, channel, all - 1, all)).DefaultIfEmpty(1).Min();
        if (ratio > 0.5)
            return null;
        return "A row depends on its own input, which would cut a linear fit's one-step error by "
            + $"{Percent(ratio):F0}%. "
            + "Set model.feedthrough to true, unless a controller sets that input from the row.";
    }

    /// <summary>Warns if some channel needs the lags that follow the first <paramref name="read"/>.</summary>
    private static string? DelayWarning(
        LagRegression regression,
        int[] channels,
        int read,
        int earlier,
        StateLayout layout
    )
    {
        int lastNeeded = 0;
        double bestRatio = 1;
        int[] places = [.. Enumerable.Range(read, earlier)];
        foreach (int channel in channels)
        {
            double without = regression.SquaredError(channel, read);
            if (earlier == 0 || without <= regression.Rounding(channel))
                continue;
            double with = regression.SquaredError(channel, read + earlier);
            int strongest = places.MaxBy(place => regression.Gain(channel, place));

            // Under much noise, dead time shows only as one lag that explains far more than those that are read.
            double byChance = Significant * layout.Inputs * with / regression.Count;
            double ofThoseRead = regression.SquaredError(channel, 0) - without;
            bool isDeadTime = regression.Gain(channel, strongest) > Math.Max(byChance, 4 * ofThoseRead);
            if (!isDeadTime && 2 * with > without)
                continue;

            double worthReading = Math.Max(Math.Max(byChance, 0.1 * with), regression.Rounding(channel));
            int last = places.LastOrDefault(place => regression.Gain(channel, place) > worthReading, strongest);
            lastNeeded = Math.Max(lastNeeded, regression.Lags[last]);
            bestRatio = Math.Min(bestRatio, with / without);
        }
        if (lastNeeded == 0)
            return null;
        return "The next row depends on earlier inputs, which the state does not hold: "
            + $"they would cut a linear fit's one-step error by {Percent(bestRatio):F0}%. "
            + $"K, B and the eigenvalues are biased. Set model.input_delays to {lastNeeded}.";
    }

    private static double ErrorRatio(LagRegression regression, int channel, int fewerLags, int moreLags) =>
        regression.SquaredError(channel, moreLags) / regression.SquaredError(channel, fewerLags);

    /// <summary>How much of an error is gone, from the ratio of its squares.</summary>
    private static double Percent(double squaredRatio) => 100 * (1 - Math.Sqrt(squaredRatio));
}
