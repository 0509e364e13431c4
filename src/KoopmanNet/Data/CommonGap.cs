using System.Globalization;
using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>Finds the most common gap between the rows of a data set, through jitter and rounded time stamps.</summary>
internal static class CommonGap
{
    private const double Jitter = TimeGrid.Jitter;

    // With fewer equal gaps than this share, the spacing is irregular rather than even with holes.
    private const double DominantShare = 0.3;

    private const int SampledGaps = 20_000;

    /// <summary>
    /// The gap, and how far another may be from it and still count. Null where none is common enough.
    /// </summary>
    public static (double Dt, double Tolerance)? Of(IReadOnlyList<Trajectory> data)
    {
        double[][] axes = [.. data.Select(run => run.T).OfType<double[]>().Where(times => times.Length > 1)];
        if (axes.Length == 0)
            return (1, Jitter);
        if (Mode(SortedSample(axes)) is not { } mode)
            return null;

        // Stamps with few decimals make gaps that differ by their last place, though the rows are evenly spaced.
        double quantum = Quantum(axes, mode);
        if (quantum > Jitter * mode)
        {
            var rounded = Refine(axes, mode, 1.01 * quantum);
            if (rounded.Drift <= 1.05 * quantum)
                return (rounded.Dt, 1.01 * quantum);
        }
        double rough = Refine(axes, mode, 2 * Jitter * mode).Dt;
        double dt = Refine(axes, rough, Jitter * mode).Dt;
        return (dt > 0 ? dt : mode, Jitter * mode);
    }

    /// <summary>A random gap from each stride, since a fixed one could fall in step with a pattern of gaps.</summary>
    private static List<double> SortedSample(double[][] axes)
    {
        long stride = 1 + (axes.Sum(times => times.Length - 1L) / SampledGaps);
        var rng = new Rng(0);
        List<double> gaps = [];
        long next = 0;
        foreach (double[] times in axes)
        {
            while (next < times.Length - 1)
            {
                long row = Math.Min(next + rng.Below((int)stride), times.Length - 2);
                gaps.Add(times[row + 1] - times[row]);
                next += stride;
            }
            next -= times.Length - 1;
        }
        gaps.Sort();
        return gaps;
    }

    /// <summary>The median of the largest group of gaps that agree within the jitter, if it is large enough.</summary>
    private static double? Mode(List<double> sorted)
    {
        int first = 0;
        int size = 0;
        int end = 0;
        for (int start = 0; start < sorted.Count; start++)
        {
            while (end < sorted.Count && sorted[end] <= sorted[start] * (1 + (2 * Jitter)))
                end++;
            if (end - start > size)
            {
                first = start;
                size = end - start;
            }
        }
        bool allDiffer = size == 1 && sorted.Count > 1;
        return size < DominantShare * sorted.Count || allDiffer ? null : sorted[first + (size / 2)];
    }

    /// <summary>
    /// The last decimal place of the time stamps, if it is fine enough that they could be an even grid, rounded.
    /// Else 0.
    /// </summary>
    private static double Quantum(double[][] axes, double gap)
    {
        double coarsest = Math.Pow(10, Math.Floor(Math.Log10(gap / 2.9)));
        double[] candidates = [coarsest, coarsest / 10];
        return candidates.FirstOrDefault(quantum => axes.Take(100).All(times => AreMultiples(times, quantum)));

        static bool AreMultiples(double[] times, double quantum)
        {
            var counts = times.Take(1000).Select(time => (time - times[0]) / quantum);
            return counts.All(count => Math.Abs(count - Math.Round(count)) < 1e-3);
        }
    }

    /// <summary>
    /// The mean of the gaps near a guess, in as few digits as they support, and how far rows stray from that grid.
    /// </summary>
    private static (double Dt, double Drift) Refine(double[][] axes, double guess, double tolerance)
    {
        ArraySegment<double>[] stretches = [.. axes.SelectMany(times => EvenStretches(times, guess, tolerance))];
        long steps = stretches.Sum(stretch => stretch.Count - 1L);
        double mean = stretches.Sum(stretch => stretch[^1] - stretch[0]) / steps;
        double drift = 0;
        foreach (var stretch in stretches)
        {
            for (int i = 0; i < stretch.Count; i++)
                drift = Math.Max(drift, Math.Abs(stretch[i] - stretch[0] - (i * mean)));
        }
        // Stamps as large as Unix time are themselves rounded, to a quarter of a microsecond.
        double rounding = 4 * stretches.Sum(stretch => Math.BitIncrement(stretch[^1]) - stretch[^1]);
        double errorOfSum = (drift * stretches.Length) + rounding;
        double uncertainty = (errorOfSum / steps) + (1e-13 * mean);
        return (Shortest(mean, uncertainty / 2), drift);
    }

    /// <summary>The stretches of two rows or more in which every gap is near the guess.</summary>
    private static IEnumerable<ArraySegment<double>> EvenStretches(double[] times, double guess, double tolerance)
    {
        int first = 0;
        for (int row = 1; row <= times.Length; row++)
        {
            if (row < times.Length && Math.Abs(times[row] - times[row - 1] - guess) <= tolerance)
                continue;
            if (row - first > 1)
                yield return new(times, first, row - first);
            first = row;
        }
    }

    /// <summary>The number with the fewest digits that is this close to a value.</summary>
    public static double Shortest(double value, double within)
    {
        for (int digits = 1; digits < 13; digits++)
        {
            string text = value.ToString("G" + digits, CultureInfo.InvariantCulture);
            double shorter = double.Parse(text, CultureInfo.InvariantCulture);
            if (Math.Abs(shorter - value) <= within)
                return shorter;
        }
        return value;
    }
}
