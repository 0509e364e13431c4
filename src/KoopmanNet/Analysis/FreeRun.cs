using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Analysis;

/// <summary>
/// Runs a model on far beyond its data, where there is no truth, to see whether it stays near that data.
/// </summary>
internal static class FreeRun
{
    private const int MostStarts = 64;
    private const int MostSteps = 2_000;
    private const int FewestSteps = 300;
    private const double Flops = 1e9;

    // The bounds, in standard deviations from the training mean.
    private const double Farthest = 30;

    /// <summary>It is true for a model with inputs, which cannot be run without them.</summary>
    public static bool StaysInBounds(KoopmanModel model, ForecastSample sample, int reencodeEvery, ChannelScales scales)
    {
        var parts = model.Parts;
        if (parts.Layout.Inputs > 0)
            return true;
        int batch = Math.Min(Math.Min(MostStarts, sample.Count), Rollout.BatchSize(parts));
        int steps = (int)Math.Clamp(Flops / ForecastSample.FlopsOfStep(parts) / batch, FewestSteps, MostSteps);
        double[] starts = [.. Enumerable.Range(0, batch).SelectMany(i => sample.State(i * sample.Count / batch))];

        int channels = parts.Layout.Channels;
        using var scratch = Scratch.Open();
        var rows = scratch.Take(1, Rollout.LongestBlock(parts, batch, steps) * channels).Row(0);
        var rollout = new Rollout(parts, starts, default, batch, steps, reencodeEvery, scratch);
        while (rollout.MoveNext())
        {
            for (int member = 0; member < batch; member++)
            {
                rollout.CopyRows(member, rows);
                if (!IsInBounds(rows.Slice((rollout.Count - 1) * channels, channels), scales))
                    return false;
            }
        }
        return true;
    }

    private static bool IsInBounds(ReadOnlySpan<double> row, ChannelScales scales)
    {
        foreach (var (first, count, deviation) in scales.Quantities)
        {
            double squares = 0;
            for (int channel = first; channel < first + count; channel++)
                squares += Math.Pow(row[channel] - scales.Means[channel], 2);
            if (!(Math.Sqrt(squares / count) <= Farthest * deviation))
                return false;
        }
        return true;
    }
}
