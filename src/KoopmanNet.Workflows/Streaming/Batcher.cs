using KoopmanNet.Data;

namespace KoopmanNet.Workflows.Streaming;

/// <summary>
/// Links rows that are a step apart as they come, and hands the stretches on in batches of bounded size.
/// </summary>
internal sealed class Batcher
{
    // What a stretch takes besides its rows, in numbers.
    private const int Overhead = 32;

    private readonly Spacing spacing;
    private readonly int history;
    private readonly int span;
    private readonly long batchNumbers;
    private readonly RowLinker<Stretch> linker;
    private readonly List<Stretch> batch = [];
    private GapTally gaps;
    private Census ended;
    private bool runHasStretch;
    private bool runIsSingleRow;
    private double lastTime;
    private long numbersHeld;
    private int mostRows = int.MaxValue;

    /// <param name="spacing">The step.</param>
    /// <param name="hasInputs">Whether the rows have inputs.</param>
    /// <param name="history">The rows of a window before the one that it starts from.</param>
    /// <param name="span">The rows after that one.</param>
    /// <param name="batchNumbers">About how many numbers a batch holds.</param>
    public Batcher(Spacing spacing, bool hasInputs, int history, int span, long batchNumbers)
    {
        this.spacing = spacing;
        this.history = history;
        this.span = span;
        this.batchNumbers = batchNumbers;
        linker = new(spacing.Dt, spacing.Tolerance, hasInputs, Count);
    }

    /// <summary>Complete once the last batch has been taken.</summary>
    public Census Census => ended with { Gaps = gaps };

    /// <summary>
    /// A stretch that goes on keeps the rows of its next window, so that the batches overlap and each window is in
    /// exactly one. A batch holds only until the next is asked for.
    /// </summary>
    public IEnumerable<Run[]> Overlapping(IEnumerable<RowRange> ranges)
    {
        foreach (var full in FullBatches(ranges))
        {
            yield return [.. full.Select(stretch => stretch.ToRun())];
            foreach (var stretch in linker.Open)
                stretch.DropWindows(history, span);
        }
    }

    /// <summary>
    /// A stretch is handed on only once it has ended, which it does at the latest after so many rows.
    /// </summary>
    public IEnumerable<Run[]> Whole(IEnumerable<RowRange> ranges, int mostRows)
    {
        this.mostRows = mostRows;
        foreach (var full in FullBatches(ranges))
            yield return [.. full.Except(linker.Open).Select(stretch => stretch.ToRun())];
    }

    private IEnumerable<List<Stretch>> FullBatches(IEnumerable<RowRange> ranges)
    {
        foreach (var range in ranges)
        {
            int row = range.First;
            while (row < range.End)
            {
                row = Fill(range, row);
                if (numbersHeld < batchNumbers)
                    continue;
                yield return batch;
                batch.Clear();
                batch.AddRange(linker.Open);
                numbersHeld = 0;
            }
        }
        yield return batch;
    }

    /// <summary>Takes rows until the range ends or the batch is full, and returns the next row.</summary>
    private int Fill(RowRange range, int row)
    {
        var block = range.Block;
        runIsSingleRow = range is { StartsRun: true, EndsRun: true, Count: 1 };
        for (; row < range.End && numbersHeld < batchNumbers; row++)
        {
            double time = block.TimeOf(row, spacing.Dt);
            if (row > range.First || !range.StartsRun)
                gaps.Add(time - lastTime, spacing.Dt, spacing.Tolerance, block, row);
            StretchFor(block, time).Add(block, row, time);
            lastTime = time;
            numbersHeld += block.X.Cols + block.U.Cols;
        }
        if (row == range.End && range.EndsRun)
        {
            linker.EndRun();
            runHasStretch = false;
        }
        return row;
    }

    /// <summary>The stretch whose last row is a step before this time, or else a new one.</summary>
    private Stretch StretchFor(Trajectory block, double time)
    {
        // The next row may be in another block, but the survey has made sure that it comes no sooner than this.
        double earliestNext = time + (2 * spacing.Tolerance);
        bool continues = linker.TryContinue(time, earliestNext, out var stretch);
        if (continues && stretch.Rows == mostRows)
        {
            Count(stretch);
            continues = false;
        }
        if (!continues)
        {
            stretch = new(block.X.Cols, block.U.Cols, time, spacing.Dt);
            batch.Add(stretch);
            numbersHeld += Overhead;
        }
        linker.Wait(stretch, time);
        return stretch;
    }

    /// <summary>Counts a stretch that has ended. A row with no neighbour is none, unless it is a whole run.</summary>
    private void Count(Stretch complete)
    {
        long length = complete.Length;
        if (length == 1 && !runIsSingleRow)
            return;
        bool holdsWindow = length > (long)history + span;
        var stretch = new Census(
            Gaps: default,
            Pairs: length - 1,
            Stretches: 1,
            TooShort: holdsWindow ? 0 : 1,
            Longest: length,
            Runs: runHasStretch ? 0 : 1
        );
        ended = ended.Plus(stretch);
        runHasStretch = true;
    }
}
