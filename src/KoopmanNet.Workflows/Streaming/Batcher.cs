using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Workflows.Streaming;

/// <summary>What a pass found of the evenly spaced stretches of rows.</summary>
/// <param name="Gaps">The gaps between the rows.</param>
/// <param name="Pairs">The pairs of rows that are a step apart.</param>
/// <param name="Stretches">The number of stretches.</param>
/// <param name="TooShort">Those that hold no window.</param>
/// <param name="Longest">The rows of the longest.</param>
internal readonly record struct Census(GapTally Gaps, long Pairs, long Stretches, long TooShort, long Longest)
{
    public Census Plus(Census later) =>
        new(
            Gaps.Plus(later.Gaps),
            Pairs + later.Pairs,
            Stretches + later.Stretches,
            TooShort + later.TooShort,
            Math.Max(Longest, later.Longest)
        );
}

/// <summary>
/// Links rows that are a step apart as they come, and hands them on in batches of consecutive windows. A stretch that goes on keeps
/// the rows of its next window, so that the batches overlap and each window is in exactly one.
/// </summary>
internal sealed class Batcher(Spacing spacing, StateLayout layout, int history, int span, long batchNumbers)
{
    // What a stretch takes besides its rows, in numbers.
    private const int Overhead = 32;

    private readonly List<Stretch> batch = [],
        open = [];
    private GapTally gaps;
    private Census ended;

    /// <summary>Complete once the last batch has been taken.</summary>
    public Census Census => ended with { Gaps = gaps };

    /// <summary>No batch is empty, and each holds only until the next is asked for.</summary>
    public IEnumerable<Windows> Cut(IEnumerable<RowRange> ranges)
    {
        double last = 0;
        long held = 0;
        foreach (var range in ranges)
        {
            for (int row = range.First, end = range.First + range.Count; row < end; )
            {
                row = Take(range, row, end, ref last, ref held);
                if (held < batchNumbers)
                    continue;
                if (Windows() is { Count: > 0 } windows)
                    yield return windows;
                batch.Clear();
                batch.AddRange(open);
                open.ForEach(stretch => stretch.DropWindows(history, span));
                held = 0;
            }
        }
        if (Windows() is { Count: > 0 } rest)
            yield return rest;
    }

    private Windows Windows() => new(batch.Select(stretch => stretch.ToRun()), layout, span, stride: span, history);

    /// <summary>Takes rows until the range ends or the batch is full, and returns the next row.</summary>
    private int Take(RowRange range, int row, int end, ref double last, ref long held)
    {
        var (block, dt, tolerance) = (range.Block, spacing.Dt, spacing.Tolerance);
        for (; row < end && held < batchNumbers; row++)
        {
            double time = block.TimeOf(row, dt);
            if (row > range.First || !range.StartsRun)
                gaps.Add(time - last, dt, tolerance, block, row);
            // A row may follow one before the last, but not under inputs, which hold only up to the next row.
            while (
                open.Count > 0
                && (time - open[0].Last - dt > tolerance || (block.U.Cols > 0 && time - open[0].Last - dt < -tolerance))
            )
                End(isWholeRun: false);
            if (open.Count == 0 || time - open[0].Last - dt < -tolerance)
            {
                open.Add(new(block.X.Cols, block.U.Cols, time, dt));
                batch.Add(open[^1]);
                held += Overhead;
            }
            else if (open.Count > 1)
            {
                // The stretches wait in the order of their last rows.
                open.Add(open[0]);
                open.RemoveAt(0);
            }
            open[^1].Add(block, row, time);
            (last, held) = (time, held + block.X.Cols + block.U.Cols);
        }
        while (row == end && range.EndsRun && open.Count > 0)
            End(isWholeRun: range is { StartsRun: true, Count: 1 });
        return row;
    }

    /// <summary>Ends the stretch that has waited longest. A row with no neighbour is no stretch, unless it is a whole run.</summary>
    private void End(bool isWholeRun)
    {
        long length = open[0].Length;
        open.RemoveAt(0);
        if (length > 1 || isWholeRun)
            ended = ended.Plus(new(default, length - 1, 1, length > (long)history + span ? 0 : 1, length));
    }

    /// <summary>The rows of a stretch that are still needed.</summary>
    private sealed class Stretch(int states, int inputs, double start, double dt)
    {
        private double[] x = [],
            u = [];
        private int rows,
            capacity;

        public double Last { get; private set; }

        /// <summary>All its rows so far, the dropped ones too.</summary>
        public long Length { get; private set; }

        public void Add(Trajectory block, int row, double time)
        {
            if (rows == capacity)
            {
                capacity += Math.Max(1, (int)Math.Min(capacity + 2L, Math.Max(capacity / 4, 4096 / states)));
                Array.Resize(ref x, checked(capacity * states));
                Array.Resize(ref u, checked(capacity * inputs));
            }
            block.X.Row(row).CopyTo(x.AsSpan(rows * states));
            if (inputs > 0)
                block.U.Row(row).CopyTo(u.AsSpan(rows * inputs));
            (rows, Length, Last) = (rows + 1, Length + 1, time);
        }

        public Run ToRun() =>
            new(new Mat<double>(x, rows, states), new Mat<double>(u, rows, inputs), start + ((Length - rows) * dt), 0);

        public void DropWindows(int history, int span)
        {
            int done = Math.Max(0, rows - history - 1) / span * span;
            rows -= done;
            Array.Copy(x, done * states, x, 0, rows * states);
            Array.Copy(u, done * inputs, u, 0, rows * inputs);
        }
    }
}
