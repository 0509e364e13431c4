using KoopmanNet.Data;

namespace KoopmanNet.Workflows.Streaming;

/// <summary>Links rows that are a step apart as they come, and hands the stretches on in batches of bounded size.</summary>
/// <param name="spacing">The step.</param>
/// <param name="history">The rows of a window before the one that it starts from.</param>
/// <param name="span">The rows after that one.</param>
/// <param name="batchNumbers">About how many numbers a batch holds.</param>
internal sealed class Batcher(Spacing spacing, int history, int span, long batchNumbers)
{
    // What a stretch takes besides its rows, in numbers.
    private const int Overhead = 32;

    private readonly List<Stretch> batch = [];

    // The stretches that a later row may still join, in the order of their last rows.
    private readonly List<Stretch> open = [];
    private GapTally gaps;
    private Census ended;
    private bool runHasStretch;
    private double lastTime;
    private long numbersHeld;
    private int mostRows = int.MaxValue;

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
            foreach (var stretch in open)
                stretch.DropWindows(history, span);
        }
    }

    /// <summary>A stretch is handed on only once it has ended, which it does at the latest after so many rows.</summary>
    public IEnumerable<Run[]> Whole(IEnumerable<RowRange> ranges, int mostRows)
    {
        this.mostRows = mostRows;
        foreach (var full in FullBatches(ranges))
            yield return [.. full.Except(open).Select(stretch => stretch.ToRun())];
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
                batch.AddRange(open);
                numbersHeld = 0;
            }
        }
        yield return batch;
    }

    /// <summary>Takes rows until the range ends or the batch is full, and returns the next row.</summary>
    private int Fill(RowRange range, int row)
    {
        var block = range.Block;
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
            EndRun(isSingleRow: range is { StartsRun: true, Count: 1 });
        return row;
    }

    /// <summary>The stretch whose last row is a step before this time, or else a new one.</summary>
    private Stretch StretchFor(Trajectory block, double time)
    {
        // A row may follow one before the last, but not under inputs, which hold only up to the next row.
        bool mustFollowLast = block.U.Cols > 0;
        while (open.Count > 0)
        {
            var oldest = open[0];
            double lateness = time - oldest.Last - spacing.Dt;
            bool isEarly = lateness < -spacing.Tolerance;
            if (isEarly && !mustFollowLast)
                break;
            if (isEarly || lateness > spacing.Tolerance || oldest.Rows == mostRows)
            {
                EndOldest(isSingleRow: false);
                continue;
            }
            if (open.Count > 1)
            {
                open.RemoveAt(0);
                open.Add(oldest);
            }
            return oldest;
        }

        var stretch = new Stretch(block.X.Cols, block.U.Cols, time, spacing.Dt);
        open.Add(stretch);
        batch.Add(stretch);
        numbersHeld += Overhead;
        return stretch;
    }

    private void EndRun(bool isSingleRow)
    {
        while (open.Count > 0)
            EndOldest(isSingleRow);
        runHasStretch = false;
    }

    /// <summary>A row with no neighbour is no stretch, unless it is a whole run.</summary>
    private void EndOldest(bool isSingleRow)
    {
        long length = open[0].Length;
        open.RemoveAt(0);
        if (length == 1 && !isSingleRow)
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
