using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>Finds the step of a data set, and the stretches of rows that are that far apart.</summary>
internal sealed class TimeGrid
{
    /// <summary>A logger's clock may wander this much of a step without making a gap.</summary>
    public const double Jitter = 0.02;

    // With fewer equal gaps than this share, the spacing is irregular rather than even with holes.
    private const double DominantShare = 0.3;

    public TimeGrid(IReadOnlyList<Trajectory> data, double? given)
    {
        var common = CommonGap(data);
        Dt = given ?? common?.Dt ?? throw Irregular(data);
        Tolerance = ToleranceAt(Dt, common);
        var runs = new List<Run>();
        var gaps = default(GapTally);
        for (int source = 0; source < data.Count; source++)
        {
            var run = data[source];
            long before = gaps.Skipped;
            gaps.Total += run.T is null ? run.Length - 1 : 0;
            for (int i = 1; run.T is { } t && i < t.Length; i++)
                gaps.Add(t[i] - t[i - 1], Dt, Tolerance, run, i);
            if (gaps.Skipped == before)
                runs.Add(new(run.X, run.U, run.TimeOf(0, Dt), source));
            else
                runs.AddRange(Chains(run, source));
        }
        Runs = [.. runs];
        Warnings = gaps.Warnings(Dt, runs.Sum(run => run.X.Rows - 1L));
    }

    public double Dt { get; }

    /// <summary>How far a gap may be from <see cref="Dt"/> and still count as one step.</summary>
    public double Tolerance { get; }

    public Run[] Runs { get; }

    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The <see cref="Tolerance"/> of a step, in data with this common gap.</summary>
    public static double ToleranceAt(double dt, (double Dt, double Tolerance)? common) =>
        common is { } c && Math.Abs(c.Dt - dt) <= Jitter * dt ? c.Tolerance : Jitter * dt;

    /// <summary>The most common gap, or null where none is common enough.</summary>
    public static (double Dt, double Tolerance)? CommonGap(IReadOnlyList<Trajectory> data)
    {
        double[][] axes = [.. data.Select(run => run.T).OfType<double[]>().Where(t => t.Length > 1)];
        if (axes.Length == 0)
            return (1, Jitter);
        long stride = 1 + (axes.Sum(t => t.Length - 1L) / 20_000),
            seen = 0;
        var gaps = new List<double>();
        var rng = new Rng(0);
        foreach (var t in axes)
        {
            // A random pick from each stride, since a fixed one could fall in step with a pattern of gaps.
            for (; seen < t.Length - 1; seen += stride)
            {
                long at = Math.Min(seen + rng.Below((int)stride), t.Length - 2);
                gaps.Add(t[at + 1] - t[at]);
            }
            seen -= t.Length - 1;
        }
        gaps.Sort();
        int best = 0,
            count = 0;
        for (int low = 0, high = 0; low < gaps.Count; low++)
        {
            while (high < gaps.Count && gaps[high] <= gaps[low] * (1 + (2 * Jitter)))
                high++;
            if (high - low > count)
                (best, count) = (low, high - low);
        }
        if (count < DominantShare * gaps.Count || (count == 1 && gaps.Count > 1))
            return null;
        double middle = gaps[best + (count / 2)],
            quantum = Quantum(axes, middle);
        if (
            quantum > Jitter * middle
            && Refine(axes, middle, 1.01 * quantum) is var rounded
            && rounded.Drift <= 1.05 * quantum
        )
            return (rounded.Dt, 1.01 * quantum);
        return (
            Refine(axes, Refine(axes, middle, 2 * Jitter * middle).Dt, Jitter * middle).Dt is var dt && dt > 0
                ? dt
                : middle,
            Jitter * middle
        );
    }

    /// <summary>The last decimal place of the time stamps, if it is fine enough that they could be an even grid, rounded.</summary>
    private static double Quantum(double[][] axes, double gap)
    {
        double coarsest = Math.Pow(10, Math.Floor(Math.Log10(gap / 2.9)));
        return new[] { coarsest, coarsest / 10 }.FirstOrDefault(quantum =>
            axes.Take(100)
                .All(t =>
                    t.Take(1000).All(x => Math.Abs(((x - t[0]) / quantum) - Math.Round((x - t[0]) / quantum)) < 1e-3)
                )
        );
    }

    /// <summary>The mean of the gaps near a guess, in as few digits as they support, and how far rows stray from that grid.</summary>
    private static (double Dt, double Drift) Refine(double[][] axes, double guess, double tolerance)
    {
        var stretches = new List<(double[] T, int First, int Last)>();
        foreach (var t in axes)
        {
            for (int first = 0, i = 1; i <= t.Length; i++)
            {
                if (i < t.Length && Math.Abs(t[i] - t[i - 1] - guess) <= tolerance)
                    continue;
                if (i - 1 > first)
                    stretches.Add((t, first, i - 1));
                first = i;
            }
        }
        long steps = stretches.Sum(s => (long)s.Last - s.First);
        double mean = stretches.Sum(s => s.T[s.Last] - s.T[s.First]) / steps,
            drift = 0;
        foreach (var (t, first, last) in stretches)
        {
            for (int i = first; i <= last; i++)
                drift = Math.Max(drift, Math.Abs(t[i] - t[first] - ((i - first) * mean)));
        }
        double doubt = (drift * stretches.Count / steps) + (1e-13 * mean);
        for (int digits = 1; digits < 13; digits++)
        {
            double shorter = double.Parse(
                mean.ToString("G" + digits, System.Globalization.CultureInfo.InvariantCulture),
                System.Globalization.CultureInfo.InvariantCulture
            );
            if (Math.Abs(shorter - mean) <= doubt / 2)
                return (shorter, drift);
        }
        return (mean, drift);
    }

    private static KoopmanException Irregular(IReadOnlyList<Trajectory> data)
    {
        var gaps = data.Where(run => run.T is not null)
            .SelectMany(run =>
                Enumerable
                    .Range(1, run.Length - 1)
                    .Select(row => (Run: run, Row: row, Size: run.T![row] - run.T[row - 1]))
            );
        double first = gaps.First().Size;
        var odd = gaps.First(gap => Math.Abs(gap.Size - first) > Jitter * first);
        return new(
            "The rows are unevenly spaced: "
                + $"the gap before {odd.Run.Locate(odd.Row)} (index {odd.Run.T![odd.Row]}) is {odd.Size:G6}, the first is {first:G6}, and no gap is common. "
                + "Use the optimized solver, which takes irregular times, or set dt to use only the pairs of rows that far apart."
        );
    }

    /// <summary>Links each row to the one a step later, which need not be the next. Inputs hold only up to the next row.</summary>
    private IEnumerable<Run> Chains(Trajectory run, int source)
    {
        double[] t = run.T!;
        int[] next = new int[t.Length];
        bool[] linked = new bool[t.Length];
        for (int i = 0, j = 1; i < t.Length - 1; i++)
        {
            for (
                j = Math.Max(j, i + 1);
                run.U.Cols == 0 && j + 1 < t.Length && Math.Abs(t[j + 1] - t[i] - Dt) < Math.Abs(t[j] - t[i] - Dt);

            )
                j++;
            if (!linked[j] && Math.Abs(t[j] - t[i] - Dt) <= Tolerance)
                (next[i], linked[j]) = (j, true);
        }
        var rows = new List<int>();
        for (int first = 0; first < t.Length; first++)
        {
            if (linked[first] || next[first] == 0)
                continue;
            rows.Clear();
            for (int i = first; rows.Count == 0 || i != 0; i = next[i])
                rows.Add(i);
            yield return new(Pick(run.X), Pick(run.U), t[first], source);
        }

        Mat<double> Pick(Mat<double> values) =>
            rows[^1] - rows[0] == rows.Count - 1
                ? values.RowRange(rows[0], rows.Count)
                : Mat.Build(rows.Count, values.Cols, (i, j) => values[rows[i], j]);
    }
}
