using KoopmanNet.Analysis;
using KoopmanNet.Data;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>
/// Measures white noise by differences of rows, which remove smooth motion. Noise of variance σ² gives the second
/// difference a mean square of 6 σ², and the fourth one of 70 σ². Where the two estimates disagree, they show motion.
/// </summary>
internal static class SensorNoise
{
    private const int MostSamples = 5_000;
    private const int FewestSamples = 30;
    private const double Agreement = 0.8;

    /// <summary>The share of each quantity's variance that is white noise, or 0 where none shows.</summary>
    public static double[] Shares(Run[] runs, ChannelScales scales)
    {
        var windows = new Windows(runs, new(scales.Means.Length, Inputs: 0, Delays: 0), span: 4);
        int samples = (int)Math.Min(windows.Count, MostSamples);
        return [.. scales.Quantities.Select(quantity => samples < FewestSamples ? 0 : Share(quantity))];

        double Share(ChannelScales.Quantity quantity)
        {
            double bySecond = 0;
            double byFourth = 0;
            for (int sample = 0; sample < samples; sample++)
            {
                var (run, row) = windows[sample * windows.Count / samples];
                var x = windows.Runs[run].X.RowRange(row, 5);
                for (int i = quantity.First; i < quantity.First + quantity.Count; i++)
                {
                    double second = x[1, i] - (2 * x[2, i]) + x[3, i];
                    double fourth = x[0, i] - (4 * x[1, i]) + (6 * x[2, i]) - (4 * x[3, i]) + x[4, i];
                    bySecond += second * second / 6;
                    byFourth += fourth * fourth / 70;
                }
            }
            bool isWhite = Math.Min(bySecond, byFourth) > Agreement * Math.Max(bySecond, byFourth);
            double variance = quantity.Deviation * quantity.Deviation;
            return isWhite ? Math.Min(1, byFourth / samples / quantity.Count / variance) : 0;
        }
    }
}
