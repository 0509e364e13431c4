using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Analysis;

/// <summary>
/// How much a model magnifies noise in its start. Fitted to clean data, a model with delays reads rates of change from
/// the last digits of rows that are nearly alike.
/// </summary>
internal static class StartSensitivity
{
    /// <summary>The noise that is tried, as a share of each channel's deviation.</summary>
    public const double Noise = 1e-3;

    private const int MostForecasts = 20;
    private const long MostValues = 1_000_000;

    /// <summary>
    /// How far that noise moves forecasts, over the noise, both as root mean squares. NaN without data.
    /// </summary>
    public static double Of(KoopmanModel model, Run[] runs, ChannelScales scales)
    {
        var layout = model.Parts.Layout;
        int steps = Math.Min(Evaluator.UsualHorizon, ForecastSample.Reach(runs, layout.History));
        if (steps < 1)
            return double.NaN;
        long count = Math.Clamp(MostValues / steps / layout.Channels, 1, MostForecasts);
        var sample = new ForecastSample(runs, layout, layout.History, steps, count);

        var random = new Rng(0);
        double[] clean = new double[steps * layout.Channels];
        double[] moved = new double[clean.Length];
        double[] sums = new double[scales.Quantities.Count];
        for (int forecast = 0; forecast < sample.Count; forecast++)
        {
            double[] state = sample.State(forecast);
            model.PredictInto(state, clean, sample.Inputs(forecast));
            for (int row = 0; row < layout.OutputRows; row++)
                AddNoise(state.AsSpan(row * layout.Channels), scales, ref random);
            model.PredictInto(state, moved, sample.Inputs(forecast));
            model.Parts.Angles.MoveNear(moved, clean, layout.Channels);
            for (int at = 0; at < clean.Length; at += layout.Channels)
                scales.AddSquaredErrors(moved.AsSpan(at), clean.AsSpan(at), sums);
        }
        return Math.Sqrt(scales.NmseOfSums(sums, (long)sample.Count * steps)) / Noise;
    }

    private static void AddNoise(Span<double> row, ChannelScales scales, ref Rng random)
    {
        foreach (var (first, count, deviation) in scales.Quantities)
        {
            for (int channel = first; channel < first + count; channel++)
                row[channel] += Noise * deviation * random.Normal();
        }
    }
}
