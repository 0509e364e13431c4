using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>
/// Numbers every place in some runs where a delayed state has <c>span</c> more rows after it. None crosses a run.
/// </summary>
internal sealed class Windows
{
    private readonly long[] starts;
    private readonly int stride;

    /// <param name="runs">The runs. Those that hold no window are left out.</param>
    /// <param name="layout">What makes up a state.</param>
    /// <param name="span">The rows that follow a window's first state.</param>
    /// <param name="stride">The rows from one window to the next.</param>
    /// <param name="history">The least rows before the first state's newest, where that is more than it needs.</param>
    public Windows(IEnumerable<Run> runs, StateLayout layout, int span, int stride = 1, int history = 0)
    {
        Layout = layout;
        History = Math.Max(layout.History, history);
        Span = span;
        this.stride = stride;
        Runs = [.. runs.Where(run => run.X.Rows > (long)History + span)];
        starts = new long[Runs.Length + 1];
        for (int i = 0; i < Runs.Length; i++)
            starts[i + 1] = starts[i] + ((Runs[i].X.Rows - History - span - 1) / stride) + 1;
    }

    public Run[] Runs { get; }

    public StateLayout Layout { get; }

    /// <summary>The rows of a window before the newest row of its first state.</summary>
    public int History { get; }

    public int Span { get; }

    public long Count => starts[^1];

    /// <summary>The run of a window, and its first row. Its first state is <see cref="History"/> rows later.</summary>
    public (int Run, int Row) this[long index]
    {
        get
        {
            int run = Array.BinarySearch(starts, index);
            run = run < 0 ? ~run - 1 : run;
            return (run, (int)(index - starts[run]) * stride);
        }
    }

    /// <summary>Refuses runs that hold no window, with the rows needed and found.</summary>
    public static void Require(IReadOnlyList<Run> runs, int delays, int span, string what, string setting) =>
        Require(runs.Count == 0 ? 0 : runs.Max(run => run.X.Rows), delays, span, what, setting);

    /// <summary>The same, from the rows of the longest run.</summary>
    public static void Require(long longest, int delays, int span, string what, string setting)
    {
        long needed = (long)delays + span + 1;
        if (longest >= needed)
            return;
        string[] causes =
        [
            .. span > 1 ? [$"a horizon of {span}"] : Array.Empty<string>(),
            .. delays > 0 ? [$"{delays} delays"] : Array.Empty<string>(),
        ];
        throw new KoopmanException(
            $"Too little {what} data: "
                + $"{(causes.Length > 0 ? "with " + string.Join(" and ", causes) + " " : "")}a run needs {needed} "
                + $"evenly spaced rows, and the longest has {longest}. "
                + "Give longer "
                + $"runs{(span > 1 ? ", or a shorter horizon" : "")}{(delays > 0 ? ", or fewer delays" : "")}."
        )
        {
            Setting =
                span > 1 ? setting
                : delays > 0 ? "model.delays"
                : null,
        };
    }

    /// <summary>
    /// Writes what the encoder reads <paramref name="step"/> rows after the first state, a column for each window
    /// from <paramref name="first"/>.
    /// </summary>
    public void States(long first, int step, Mat<double> block)
    {
        Gather(first, block.RowRange(0, Layout.OutputSize), run => Layout.OutputsFrom(run, History), step);
        int inputs = Layout.EncoderSize - Layout.OutputSize;
        if (inputs > 0)
            Gather(first, block.RowRange(Layout.OutputSize, inputs), run => Layout.InputsFrom(run, History), step);
    }

    /// <summary>
    /// Writes, a column for each window, the input that acts on its first state, or the one <paramref name="back"/>
    /// rows before that.
    /// </summary>
    public void Inputs(long first, Mat<double> block, int back = 0) =>
        Gather(first, block, run => run.U, History - back);

    /// <summary>
    /// Adds up a matrix over blocks of windows, on all cores and in a fixed order. The body adds one block to the total
    /// it is given.
    /// </summary>
    public Mat<double> Sum(int blockSize, int rows, int cols, Action<long, int, Mat<double>> add) =>
        Fold(blockSize, rows, cols, add).Aggregate((a, b) => a.Plus(b));

    /// <summary>Like <see cref="Sum"/>, but returns the matrix of each piece of the work, in order.</summary>
    public Mat<double>[] Fold(int blockSize, int rows, int cols, Action<long, int, Mat<double>> add)
    {
        long blocks = (Count + blockSize - 1) / blockSize;
        var totals = new Mat<double>[Math.Clamp(Math.Min(blocks / 4, 16_000_000 / ((long)rows * cols)), 1, 16)];
        Cores.For(totals.Length, piece =>
        {
            totals[piece] = new(rows, cols);
            for (long b = blocks * piece / totals.Length; b < blocks * (piece + 1) / totals.Length; b++)
                add(b * blockSize, (int)Math.Min(blockSize, Count - (b * blockSize)), totals[piece]);
        });
        return totals;
    }

    private void Gather(long first, Mat<double> block, Func<Run, Mat<double>> values, int skip)
    {
        var (run, row) = this[first];
        for (int done = 0; done < block.Cols && block.Rows > 0; run++, row = 0)
        {
            int count = (int)Math.Min(block.Cols - done, starts[run + 1] - first - done);
            var all = values(Runs[run]);
            Blas.Transpose(
                new(all.Data, all.Offset + ((row + skip) * all.Stride), count, all.Cols, all.Stride * stride),
                block.ColRange(done, count)
            );
            done += count;
        }
    }
}
