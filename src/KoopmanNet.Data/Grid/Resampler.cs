namespace KoopmanNet.Data;

/// <summary>
/// Puts one run on an even grid. Each column is a series of its own, so columns may differ in rate. States are
/// interpolated and inputs are held. Nothing is extrapolated, and a long pause stays a gap in the index.
/// </summary>
internal sealed class Resampler
{
    /// <summary>
    /// The longest gap that is filled, in a column's own usual gaps or in steps, whichever is longer.
    /// </summary>
    public const int MostFilledSteps = 5;

    /// <summary>A column whose usual gap is this many steps is slower than the grid.</summary>
    public const double SlowSteps = 1.5;

    private readonly TableReading reading;
    private readonly RunReadings run;
    private readonly ResamplingNotes notes;
    private readonly int states;
    private readonly double step;
    private readonly double tolerance;
    private readonly double[] times;

    /// <summary>Settles when each row was sampled.</summary>
    /// <param name="reading">The table.</param>
    /// <param name="run">One of its runs.</param>
    /// <param name="holdsAll">Whether the columns are the inputs of a forecast, though they are read as states.</param>
    public Resampler(TableReading reading, RunReadings run, bool holdsAll)
    {
        this.reading = reading;
        this.run = run;
        states = holdsAll ? 0 : reading.Roles.States.Length;
        step = reading.Options.Resample!.Value;
        notes = new(reading, step);
        double[] stamps = run.Stamps;
        // Seconds since 1970 are too large to be exact to a millionth of a short step.
        double largest = Math.Max(Math.Abs(stamps[0]), Math.Abs(stamps[^1]));
        tolerance = Math.Max(1e-6 * step, 2 * (Math.BitIncrement(largest) - largest));
        KoopmanException.Require(
            tolerance < step / 10,
            "data.resample",
            $"resample is {step:G6}, which is too fine for an index as large as {largest:G6}. Choose a longer step."
        );
        times = StampJitter.EvenTimes(run, states, step) ?? stamps;
        notes.Moved(stamps.Zip(times).Count(pair => Math.Abs(pair.First - pair.Second) > tolerance));
    }

    /// <summary>The rows of the grid, in a store of their own, or null where there are none.</summary>
    public RunRows? OnGrid()
    {
        var coverage = new Coverage(tolerance, new(times[0], times[^1]));
        double[] usualGaps = new double[reading.Roles.Values.Length];
        // The grid goes through the readings of the state that has most, so that they stay exact.
        double[] fullest = [];
        for (int slot = 0; slot < usualGaps.Length; slot++)
        {
            double[] own = ChannelAt(slot).Times;
            if (own.Length == 0)
            {
                notes.EmptyColumn(run.FirstPlace, slot);
                return null;
            }
            usualGaps[slot] = own.Length > 1 ? Statistics.TypicalGap(own) : double.PositiveInfinity;
            Restrict(coverage, own, slot, usualGaps[slot]);
            if (slot < states && own.Length > fullest.Length)
                fullest = own;
        }
        double[] grid = coverage.Grid(anchor: fullest.FirstOrDefault(times[0]), step, reading.Table.Name);
        notes.Grid(grid.Length, coverage.CountOutside(times));
        if (grid.Length == 0)
            return null;

        var block = Allocate(grid);
        for (int slot = 0; slot < usualGaps.Length; slot++)
            Fill(block, slot, usualGaps[slot]);
        var store = new RowStore([block], Locator(block.Times!, reading.Table.Name));
        return new(run.Run, store, Enumerable.Range(0, grid.Length).ToArray());
    }

    private static Func<long, string> Locator(double[] grid, string name) =>
        row => FormattableString.Invariant($"index {grid[row]:G15} of {name}");

    private RowBlock Allocate(double[] grid)
    {
        string name = reading.Table.Name;
        double numbers = (double)grid.Length * (reading.Roles.Values.Length + 2);
        ReadLimits.RequireMemory(2 * sizeof(double) * numbers, name);
        if (numbers > ReadLimits.Numbers)
            throw ReadLimits.TooLarge(name, $"has more than {ReadLimits.Numbers} numbers when resampled");
        var block = new RowBlock(reading.Roles, 0, grid.Length);
        grid.CopyTo(block.Times!, 0);
        return block;
    }

    private double LongestGap(double usualGap) => (MostFilledSteps + 0.5) * Math.Max(usualGap, step);

    private void Restrict(Coverage coverage, double[] own, int slot, double usualGap)
    {
        if (slot < states)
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
        bool isState = slot < states;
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
        notes.Filled(slot, isState, filled, usualGap);
    }

    private Channel ChannelAt(int slot)
    {
        var (rows, values) = run.Column(slot);
        return new(Array.ConvertAll(rows, row => times[row]), values, tolerance);
    }
}
