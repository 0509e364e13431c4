namespace KoopmanNet.Data;

/// <summary>
/// Puts one run on an even grid. Each column is a series of its own, so columns may differ in rate. States are
/// interpolated and inputs are held. Nothing is extrapolated, and a long pause stays a gap in the index.
/// </summary>
internal sealed class Resampler
{
    /// <summary>The longest gap that is filled, in a column's own usual gaps or in steps, whichever is longer.</summary>
    public const int MostFilledSteps = 5;

    /// <summary>A column whose usual gap is this many steps is slower than the grid.</summary>
    public const double SlowSteps = 1.5;

    private readonly TableReading reading;
    private readonly RunRows group;
    private readonly ResamplingNotes notes;
    private readonly double step;
    private readonly double tolerance;
    private readonly double[] times;

    private Resampler(TableReading reading, RunRows group)
    {
        this.reading = reading;
        this.group = group;
        step = reading.Options.Resample!.Value;
        notes = new(reading, step);
        double[] stamps = [.. group.Rows.ToArray().Select(group.Store.Time)];
        // Seconds since 1970 are too large to be exact to a millionth of a short step.
        double largest = Math.Max(Math.Abs(stamps[0]), Math.Abs(stamps[^1]));
        tolerance = Math.Max(1e-6 * step, 2 * (Math.BitIncrement(largest) - largest));
        KoopmanException.Require(
            tolerance < step / 10,
            "data.resample",
            $"resample is {step:G6}, which is too fine for an index as large as {largest:G6}. Choose a longer step."
        );
        times = StampJitter.EvenTimes(group, stamps, reading.Roles.States.Length, step) ?? stamps;
        notes.Moved(stamps.Zip(times).Count(pair => Math.Abs(pair.First - pair.Second) > tolerance));
    }

    /// <summary>The rows of the grid, in a store of their own. There may be none.</summary>
    public static RunRows Resample(TableReading reading, RunRows group, MissingCells missing)
    {
        var placed = WithTimes(group, missing, reading.Roles);
        return placed.Rows.IsEmpty ? placed : new Resampler(reading, placed).OnGrid();
    }

    /// <summary>Also refuses infinite values, and counts the empty cells that no neighbour can fill.</summary>
    private static RunRows WithTimes(RunRows group, MissingCells missing, Roles roles)
    {
        var rows = group.Rows.Span;
        int kept = 0;
        foreach (int row in rows)
        {
            if (missing.Find(group.Store, row) is { } cell && (cell.Column == roles.Time || cell.Column == roles.Run))
            {
                missing.Count(group.Store, group.Store.First + row, cell.Column);
                continue;
            }
            rows[kept] = row;
            kept++;
        }
        return group with { Rows = group.Rows[..kept] };
    }

    private static Func<long, string> Locator(double[] grid, string name) =>
        row => FormattableString.Invariant($"index {grid[row]:G15} of {name}");

    private RunRows OnGrid()
    {
        var roles = reading.Roles;
        var coverage = new Coverage(tolerance);
        double[] usualGaps = new double[roles.Values.Length];
        // The grid goes through the readings of the state that has most, so that they stay exact.
        double[] fullest = [];
        for (int slot = 0; slot < usualGaps.Length; slot++)
        {
            double[] own = ChannelAt(slot).Times;
            if (own.Length == 0)
                return notes.EmptyColumn(group, slot);
            usualGaps[slot] = own.Length > 1 ? Statistics.TypicalGap(own) : double.PositiveInfinity;
            Restrict(coverage, own, slot, usualGaps[slot]);
            if (slot < roles.States.Length && own.Length > fullest.Length)
                fullest = own;
        }
        double[] grid = coverage.Grid(fullest[0], step, reading.Table.Name);
        notes.Grid(grid.Length, coverage.CountOutside(times));

        double numbers = (double)grid.Length * (roles.Values.Length + 2);
        ReadLimits.RequireMemory(2 * sizeof(double) * numbers, reading.Table.Name);
        if (numbers > ReadLimits.Numbers)
            throw ReadLimits.TooLarge(reading.Table.Name, $"has more than {ReadLimits.Numbers} numbers when resampled");
        var block = new RowBlock(roles, 0, grid.Length);
        grid.CopyTo(block.Times!, 0);
        for (int slot = 0; slot < usualGaps.Length; slot++)
            Fill(block, slot, usualGaps[slot]);
        var store = new RowStore([block], Locator(block.Times!, reading.Table.Name));
        return new(group.Run, store, Enumerable.Range(0, grid.Length).ToArray());
    }

    private double LongestGap(double usualGap) => (MostFilledSteps + 0.5) * Math.Max(usualGap, step);

    private void Restrict(Coverage coverage, double[] own, int slot, double usualGap)
    {
        if (slot < reading.Roles.States.Length)
            coverage.Restrict(own, LongestGap(usualGap), holdsFor: 0);
        // An input that is logged only when it changes holds for any time.
        else if (usualGap > SlowSteps * step)
            coverage.Restrict(own, double.PositiveInfinity, holdsFor: double.PositiveInfinity);
        else
            coverage.Restrict(own, LongestGap(usualGap), holdsFor: step);
    }

    private void Fill(RowBlock block, int slot, double usualGap)
    {
        var channel = ChannelAt(slot);
        bool isState = slot < reading.Roles.States.Length;
        int filled = 0;
        for (int row = 0; row < block.Count; row++)
        {
            double time = block.Times![row];
            bool isMeasured;
            block.Values[row, slot] = isState
                ? channel.Interpolate(time, LongestGap(usualGap), out isMeasured)
                : channel.Hold(time, step, out isMeasured);
            filled += isMeasured ? 0 : 1;
        }
        notes.Filled(slot, filled, usualGap);
    }

    /// <summary>One column at a time, so that memory does not hold a second copy of the run.</summary>
    private Channel ChannelAt(int slot)
    {
        List<double> own = [];
        List<double> values = [];
        var rows = group.Rows.Span;
        for (int i = 0; i < rows.Length; i++)
        {
            double value = group.Store.Values(rows[i])[slot];
            if (double.IsNaN(value))
                continue;
            own.Add(times[i]);
            values.Add(value);
        }
        return new([.. own], [.. values], tolerance);
    }
}
