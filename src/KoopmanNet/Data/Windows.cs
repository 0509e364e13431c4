using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>
/// Numbers every place in some runs where a delayed state has <c>span</c> more rows after it. None crosses a run.
/// </summary>
internal sealed class Windows
{
    // A sum is cut into pieces by its size alone, so that its rounding does not depend on the number of cores.
    private const int MostPieces = 16;
    private const int FewestBlocksInPiece = 4;
    private const int MostNumbersInTotals = 16_000_000;

    // The number of each run's first window, and then the count of all.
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
        {
            int lastFirstRow = Runs[i].X.Rows - 1 - span - History;
            int windows = (lastFirstRow / stride) + 1;
            starts[i + 1] = starts[i] + windows;
        }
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
            int found = Array.BinarySearch(starts, index);
            int run = found >= 0 ? found : ~found - 1;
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

        List<string> causes = [];
        string remedy = "Give longer runs";
        string? blamedSetting = null;
        if (span > 1)
        {
            causes.Add($"a horizon of {span}");
            remedy += ", or a shorter horizon";
            blamedSetting = setting;
        }
        if (delays > 0)
        {
            causes.Add($"{delays} delays");
            remedy += ", or fewer delays";
            blamedSetting ??= "model.delays";
        }
        string condition = causes.Count > 0 ? $"with {string.Join(" and ", causes)} " : "";
        throw new KoopmanException(
            $"Too little {what} data: {condition}a run needs {needed} evenly spaced rows, "
                + $"and the longest has {longest}. {remedy}."
        )
        {
            Setting = blamedSetting,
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
        long piecesThatFit = MostNumbersInTotals / ((long)rows * cols);
        int pieces = (int)Math.Clamp(Math.Min(blocks / FewestBlocksInPiece, piecesThatFit), 1, MostPieces);
        var totals = new Mat<double>[pieces];
        Cores.For(pieces, piece =>
        {
            totals[piece] = Mat.ForSums(rows, cols);
            long firstBlock = blocks * piece / pieces;
            long endBlock = blocks * (piece + 1) / pieces;
            for (long block = firstBlock; block < endBlock; block++)
            {
                long first = block * blockSize;
                add(first, (int)Math.Min(blockSize, Count - first), totals[piece]);
            }
        });
        return totals;
    }

    /// <summary>
    /// Fills each column of a block with the row of its run's values that lies <paramref name="skip"/> rows into its
    /// window. The windows may come from several runs.
    /// </summary>
    private void Gather(long first, Mat<double> block, Func<Run, Mat<double>> valuesOf, int skip)
    {
        if (block.Rows == 0)
            return;
        var (run, row) = this[first];
        int done = 0;
        while (done < block.Cols)
        {
            long leftInRun = starts[run + 1] - (first + done);
            int count = (int)Math.Min(block.Cols - done, leftInRun);
            var values = valuesOf(Runs[run]);
            int offset = values.Offset + ((row + skip) * values.Stride);
            var rowOfEachWindow = new Mat<double>(values.Data, offset, count, values.Cols, values.Stride * stride);
            Blas.Transpose(rowOfEachWindow, block.ColRange(done, count));

            done += count;
            run++;
            row = 0;
        }
    }
}
