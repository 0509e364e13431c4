using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>
/// Fills the values that a field lacks here and there. A table's run is split at a missing value, but a field with
/// many points would have no snapshot left. Two methods compete: interpolation in time, and the field's own leading
/// patterns. Some known values are hidden as a check, and the method that finds them better is used.
/// </summary>
internal sealed class GapFilling
{
    // The check hides this many values if it can, but no more than this share of those that are known.
    private const int FewestChecks = 200;
    private const double MostHidden = 0.05;
    private const int MostShifts = 50;
    private const double Rounding = 1e-13;
    private const double GoldenSection = 0.618034;

    private readonly Mat<double> values;
    private readonly List<(int Row, int Column)> gaps = [];
    private readonly List<(int Row, int Column, double Truth)> checks = [];

    /// <summary>Takes the snapshots of one variable, of which none is wholly missing.</summary>
    private GapFilling(Mat<double> values)
    {
        this.values = values;
        for (int row = 0; row < values.Rows; row++)
        {
            for (int column = 0; column < values.Cols; column++)
            {
                if (double.IsNaN(values[row, column]))
                    gaps.Add((row, column));
            }
        }
    }

    /// <summary>Loads a run's states and fills their gaps. A snapshot with no value at all stays missing.</summary>
    public static ReadSnapshot Fill(FieldRun run, FieldGrid grid, ReadSnapshot read, Notes notes)
    {
        // The states, the list of their gaps, and later the run's own copy.
        double count = (double)run.Count * grid.States;
        ReadLimits.RequireMemory(3 * sizeof(double) * count, run.Name);
        var all = new Mat<double>(ReadLimits.Allocate(count, run.Name), (int)run.Count, grid.States);
        List<long> snapshots = [];
        for (long snapshot = 0; snapshot < run.Count; snapshot++)
        {
            var row = all.Row(snapshots.Count);
            read(snapshot, row);
            if (row.ContainsAnyExcept(double.NaN))
                snapshots.Add(snapshot);
        }

        double[] times = [.. snapshots.Select(snapshot => run.Times?.Values[snapshot] ?? snapshot)];
        foreach (var (variable, name) in grid.Variables.Index())
        {
            var (first, length) = grid.ValuesOf(variable);
            var filling = new GapFilling(all.Block(0, snapshots.Count, first * grid.Parts, length * grid.Parts));
            if (filling.gaps.Count == 0)
                continue;
            string place = grid.Variables.Count == 1 ? run.Name : $"{Wording.Quote(name)} in {run.Name}";
            notes.Add("filled " + name, filling.Fill(times, place));
        }
        return (snapshot, states) =>
        {
            int row = snapshots.BinarySearch(snapshot);
            if (row >= 0)
                all.Row(row).CopyTo(states);
            else
                states.Fill(double.NaN);
        };
    }

    /// <summary>Fills the gaps, and says how.</summary>
    private string Fill(double[] times, string place)
    {
        double deviation = Deviation();
        HideChecks();
        TimeInterpolation.Fill(values, times);
        var best = Current("by interpolation in time");
        if (checks.Count > 0 && values.IsFinite())
        {
            var unknown = gaps.Concat(checks.Select(check => (check.Row, check.Column)));
            foreach (int rank in new PatternFilling(values, [.. unknown], CheckError).Ranks())
            {
                // More patterns must earn their place, which they cannot once only rounding is left.
                if (CheckError() < best.Error && best.Error > Rounding * deviation)
                    best = Current($"from its {Wording.Count(rank, "leading pattern")} (gappy POD)");
            }
        }
        foreach (var (index, (row, column)) in gaps.Index())
            values[row, column] = best.Values[index];
        foreach (var (row, column, truth) in checks)
            values[row, column] = truth;

        double share = 100.0 * gaps.Count / values.Rows / values.Cols;
        string check =
            checks.Count == 0 || deviation == 0
                ? ""
                : $" On {checks.Count} known values that were hidden as a check, "
                    + $"that errs by {100 * best.Error / deviation:g2}% of the standard deviation.";
        return $"{Wording.Count(gaps.Count, "value")} of {place} ({share:G2}%) {Wording.Is(gaps.Count)} missing here "
            + $"and there, and filled {best.Method}.{check} Fits and scores take filled values as data.";
    }

    private (string Method, double Error, double[] Values) Current(string method) =>
        (method, CheckError(), [.. gaps.Select(gap => values[gap.Row, gap.Column])]);

    /// <summary>Hides the pattern of the gaps at other times, so that the check is as hard as the gaps are.</summary>
    private void HideChecks()
    {
        int[] known = new int[values.Cols];
        Array.Fill(known, values.Rows);
        foreach (var (_, column) in gaps)
            known[column]--;

        double most = MostHidden * known.Sum(count => (double)count);
        for (int shift = 1; shift <= MostShifts && checks.Count < FewestChecks; shift++)
        {
            long rowsLater = (long)(shift * GoldenSection * values.Rows);
            foreach (var (gapRow, column) in gaps)
            {
                int row = (int)((gapRow + rowsLater) % values.Rows);
                if (double.IsNaN(values[row, column]) || known[column] <= 2 || checks.Count >= most)
                    continue;
                checks.Add((row, column, values[row, column]));
                values[row, column] = double.NaN;
                known[column]--;
            }
        }
    }

    /// <summary>The root mean square error of the hidden values, as they are now filled.</summary>
    private double CheckError()
    {
        double squares = checks.Sum(check => Math.Pow(values[check.Row, check.Column] - check.Truth, 2));
        return Math.Sqrt(squares / Math.Max(1, checks.Count));
    }

    /// <summary>The standard deviation of the known values, each about the mean of its own point.</summary>
    private double Deviation()
    {
        double squares = 0;
        for (int column = 0; column < values.Cols; column++)
        {
            var series = Enumerable.Range(0, values.Rows).Select(row => values[row, column]);
            double[] known = [.. series.Where(double.IsFinite)];
            double mean = known.DefaultIfEmpty().Average();
            squares += known.Sum(value => (value - mean) * (value - mean));
        }
        return Math.Sqrt(squares / (((double)values.Rows * values.Cols) - gaps.Count));
    }
}
