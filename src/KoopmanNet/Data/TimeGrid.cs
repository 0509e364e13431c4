using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>The step of a data set, and the stretches of rows that are that far apart.</summary>
internal sealed class TimeGrid
{
    /// <summary>A logger's clock may wander this much of a step without making a gap.</summary>
    public const double Jitter = 0.02;

    public TimeGrid(IReadOnlyList<Trajectory> data, double? given)
    {
        var common = CommonGap.Of(data);
        Dt = given ?? common?.Dt ?? throw Irregular(data);
        Tolerance = ToleranceAt(Dt, common);
        List<Run> runs = [];
        var gaps = default(GapTally);
        foreach (var (source, run) in data.Index())
        {
            long skippedBefore = gaps.Skipped;
            Count(run, ref gaps);
            if (gaps.Skipped == skippedBefore)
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
        common is { } gap && Math.Abs(gap.Dt - dt) <= Jitter * dt ? gap.Tolerance : Jitter * dt;

    private static KoopmanException Irregular(IReadOnlyList<Trajectory> data)
    {
        var gaps =
            from run in data
            where run.T is not null
            from row in Enumerable.Range(1, run.Length - 1)
            select (Run: run, Row: row, Size: run.T![row] - run.T[row - 1]);
        double first = gaps.First().Size;
        var odd = gaps.First(gap => Math.Abs(gap.Size - first) > Jitter * first);
        return new(
            $"The rows are unevenly spaced: the gap before {odd.Run.Locate(odd.Row)} (index {odd.Run.T![odd.Row]}) "
                + $"is {odd.Size:G6}, the first is {first:G6}, and no gap is common. "
                + "Use the optimized solver, which takes irregular times, "
                + "or set dt to use only the pairs of rows that far apart. "
                + "If the stamps only jitter, data.resample puts the rows on an even grid."
        );
    }

    /// <summary>Some rows of a matrix: a view if they are consecutive, and else a copy.</summary>
    private static Mat<double> Pick(Mat<double> values, List<int> rows) =>
        rows[^1] - rows[0] == rows.Count - 1
            ? values.RowRange(rows[0], rows.Count)
            : Mat.Build(rows.Count, values.Cols, (i, j) => values[rows[i], j]);

    private void Count(Trajectory run, ref GapTally gaps)
    {
        if (run.T is not { } times)
        {
            gaps.Total += run.Length - 1;
            return;
        }
        for (int row = 1; row < times.Length; row++)
            gaps.Add(times[row] - times[row - 1], Dt, Tolerance, run, row);
    }

    /// <summary>The chains of two rows or more, in the order of their first rows.</summary>
    private IEnumerable<Run> Chains(Trajectory run, int source)
    {
        // A chain is known by its last row. No row is followed by row 0, so 0 stands for none.
        double[] times = run.T!;
        int[] follower = new int[times.Length];
        List<int> firsts = [];
        var linker = new RowLinker<int>(Dt, Tolerance, run.U.Cols > 0, end: _ => { });
        for (int row = 0; row < times.Length; row++)
        {
            double? nextTime = row + 1 < times.Length ? times[row + 1] : null;
            bool continues = linker.TryContinue(times[row], nextTime, out int last);
            if (continues)
                follower[last] = row;
            else
                firsts.Add(row);
            linker.Wait(row, times[row]);
        }
        foreach (int first in firsts.Where(row => follower[row] != 0))
        {
            List<int> rows = [first];
            while (follower[rows[^1]] != 0)
                rows.Add(follower[rows[^1]]);
            yield return new(Pick(run.X, rows), Pick(run.U, rows), times[first], source);
        }
    }
}
