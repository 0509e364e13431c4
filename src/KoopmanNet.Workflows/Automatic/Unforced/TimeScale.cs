using KoopmanNet.Analysis;
using KoopmanNet.Data;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>How a time scale was found.</summary>
internal enum TimeScaleKind
{
    /// <summary>The motion comes back towards where it was.</summary>
    Cycle,

    /// <summary>The motion forgets where it was.</summary>
    Memory,

    /// <summary>It does neither within the runs, whose length stands in.</summary>
    BeyondRuns,
}

/// <summary>
/// The steps that the data takes to do what it does, whatever its sampling rate. They follow from the variogram
/// <code>γ(k) = mean of (x[t + k] − x[t])² / (2 · variance)</code>
/// which for an oscillation reaches 1 after a quarter of a period, and falls back after a whole one.
/// </summary>
internal readonly record struct TimeScale(int Steps, TimeScaleKind Kind)
{
    private const int MostSamples = 5_000;
    private const double LagRatio = 1.08;

    // A fall of the variogram to this share of its peak is a cycle, and no chance.
    private const double Dip = 0.9;

    // A share of the variance that is as good as all of it.
    private const double Most = 0.8;

    /// <param name="runs">The data.</param>
    /// <param name="scales">Its scales.</param>
    /// <param name="noise">The share of each quantity's variance that is white noise, which is left out.</param>
    public static TimeScale Of(Run[] runs, ChannelScales scales, double[] noise)
    {
        int longest = runs.Max(run => run.X.Rows) - 1;
        // In a few runs, lags near their whole length rest on too few rows.
        int[] lags = [.. Lags(runs.Length < SplitRule.ManyRuns ? longest / 2 : longest)];
        double noiseShare = noise.Average();
        double[] rise = [.. lags.Select(lag => Variogram(runs, scales, lag) - noiseShare)];

        // In data that is all but white, every dip is chance.
        if (noiseShare < Most && BottomOfFirstDip(rise, least: noiseShare / 4) is { } bottom)
        {
            // The true period lies before the next lag.
            bool isExact = bottom + 1 == lags.Length || lags[bottom + 1] == lags[bottom] + 1;
            return new(lags[isExact ? bottom : bottom + 1], TimeScaleKind.Cycle);
        }
        int forgotten = Array.FindIndex(rise, value => value >= Most * (1 - noiseShare));
        return forgotten < 0 ? new(longest, TimeScaleKind.BeyondRuns) : new(4 * lags[forgotten], TimeScaleKind.Memory);
    }

    private static IEnumerable<int> Lags(int longest)
    {
        for (int lag = 1; lag <= longest; lag = Math.Max(lag + 1, (int)(lag * LagRatio)))
            yield return lag;
    }

    private static double Variogram(Run[] runs, ChannelScales scales, int lag)
    {
        var windows = new Windows(runs, new(scales.Means.Length, Inputs: 0, Delays: 0), span: lag);
        int samples = (int)Math.Min(windows.Count, MostSamples);
        double[] sums = new double[scales.Quantities.Count];
        for (int sample = 0; sample < samples; sample++)
        {
            var (run, row) = windows[sample * windows.Count / samples];
            var x = windows.Runs[run].X;
            scales.AddSquaredErrors(x.Row(row), x.Row(row + lag), sums);
        }
        var shares = scales.Quantities.Zip(sums, (each, sum) => sum / each.Count / (each.Deviation * each.Deviation));
        return shares.Average() / samples / 2;
    }

    /// <summary>
    /// The lowest point after the first peak above <paramref name="least"/>, before the values rise again.
    /// </summary>
    private static int? BottomOfFirstDip(double[] values, double least)
    {
        double peak = 0;
        int? bottom = null;
        for (int i = 0; i < values.Length; i++)
        {
            if (bottom is not { } lowest)
            {
                peak = Math.Max(peak, values[i]);
                if (peak > least && values[i] < Dip * peak)
                    bottom = i;
            }
            else if (values[i] < values[lowest])
                bottom = i;
            else if (values[i] - values[lowest] > (peak - values[lowest]) / 4)
                break;
        }
        return bottom;
    }
}
