namespace KoopmanNet.Data;

/// <summary>
/// Tells stamps that jitter from samples that do. Most instruments sample evenly, and a computer stamps the rows as
/// they arrive. Interpolating between such stamps would add noise, so the rows are put on the grid as they are.
/// </summary>
internal static class StampJitter
{
    // A gap that is further than this from a whole number of steps could be either of two.
    private const double MostStray = 0.45;

    // The mean gap may differ from the step by this share.
    private const double MostDrift = 0.01;

    // The stamps are believed where they cut the error of interpolation by this factor.
    private const double ClearGain = 0.8;

    private const int MostRows = 2000;
    private const int MostStates = 8;

    /// <summary>The time of each row on the grid, or null where the stamps tell when the samples were taken.</summary>
    public static double[]? EvenTimes(RunReadings run, int states, double step)
    {
        double[]? even = Count(run.Stamps, step);
        if (even is null)
            return null;
        var ratios = Enumerable
            .Range(0, Math.Min(states, MostStates))
            .Select(run.Column)
            .Select(column => Roughness(column, run.Stamps) / Roughness(column, even))
            .Where(double.IsFinite);
        return ratios.Any(ratio => ratio < ClearGain) ? null : even;
    }

    /// <summary>Counts each gap as a whole number of steps, so that dropped rows leave holes.</summary>
    private static double[]? Count(double[] stamps, double step)
    {
        double[] even = new double[stamps.Length];
        even[0] = stamps[0];
        double steps = 0;
        double drift = 0;
        for (int i = 1; i < stamps.Length; i++)
        {
            double gap = (stamps[i] - stamps[i - 1]) / step;
            double whole = Math.Round(gap);
            bool isShort = whole <= Resampler.MostFilledSteps;
            if (whole < 1 || (isShort && Math.Abs(gap - whole) > MostStray))
                return null;
            drift += isShort ? gap - whole : 0;
            steps += whole;
            even[i] = stamps[0] + (steps * step);
        }
        return Math.Abs(drift) <= MostStray + (MostDrift * stamps.Length) ? even : null;
    }

    /// <summary>How far the readings are in all from the cubic through two on each side, at the given times.</summary>
    private static double Roughness(ColumnReadings column, double[] times)
    {
        var (rows, values) = column;
        double sum = 0;
        for (int i = 2; i < Math.Min(rows.Length - 2, MostRows); i++)
        {
            double predicted = Channel.Lagrange(
                [times[rows[i - 2]], times[rows[i - 1]], times[rows[i + 1]], times[rows[i + 2]]],
                [values[i - 2], values[i - 1], values[i + 1], values[i + 2]],
                times[rows[i]]
            );
            sum += Math.Abs(predicted - values[i]);
        }
        return sum;
    }
}
