using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// The R of a QR of the data's Hankel matrix, which has a row for each window: a 1, the standardised outputs at the
/// times −Past to Future − 1, and the standardised inputs at those times. R's columns have the same inner products as
/// the Hankel matrix's, so every regression among them can be solved on R's few rows.
/// </summary>
internal sealed class HankelFactor
{
    /// <summary>The widest Hankel matrix. The fit takes cubic time in its width.</summary>
    public const int MostColumns = 2_000;

    // Overlapping windows repeat each other, so long data is sampled evenly: this many, or so many for each column.
    private const int UsualWindows = 20_000;
    private const int WindowsPerColumn = 40;

    // A fit needs the time of the state and the one after it.
    private const int ShortestFuture = 2;
    private const int UsualFuture = 10;

    private readonly Mat<double> r;
    private readonly int channels;
    private readonly int inputs;

    public HankelFactor(Trajectories data, int past, int future, CancellationToken cancellation)
    {
        channels = data.Columns.States.Count;
        inputs = data.Columns.Inputs.Count;
        Past = past;
        Future = future;
        int rows = past + future;
        long columns = Width(data.Columns, rows);
        KoopmanException.Require(
            columns <= MostColumns,
            "model.delays",
            $"A subspace fit on {rows} rows of {channels + inputs} columns reads {columns:N0} values at once, and the "
                + $"limit is {MostColumns:N0}. Use fewer delays or columns, or linear observables with a rank."
        );
        Windows.Require(data.Grid.Runs, past, future - 1, "training", "model.delays");

        var rowLayout = StateLayout.Of(data.Columns, delays: 0, feedthrough: inputs > 0);
        var rowScaling = Moments.Of(PairSource.Of(data, rowLayout)).Standardise(shared: false);
        OutputScaling = rowScaling.Part(0, channels);
        InputScaling = rowScaling.Part(channels, inputs);

        var windowLayout = rowLayout with { Delays = rows - 1, InputDelays = inputs > 0 ? rows - 1 : 0 };
        var standardise = new Pipeline(windowLayout.EncoderSize, ScalingOf(windowLayout));

        long available = new Windows(data.Grid.Runs, windowLayout, span: 0).Count;
        long wanted = Math.Max(UsualWindows, WindowsPerColumn * columns);
        var windows = new Windows(data.Grid.Runs, windowLayout, span: 0, stride: (int)Math.Max(1, available / wanted));
        Count = windows.Count;
        r = PairSource.RequireFinite(TallQr.Of((int)columns, (int)columns, Count, Fill, cancellation).R);

        void Fill(long first, Mat<double> block)
        {
            block.Row(0).Fill(1);
            standardise.Apply(windows, first, 0, block.RowRange(1, block.Rows - 1));
        }
    }

    /// <summary>The rows of a window before time 0.</summary>
    public int Past { get; }

    /// <summary>The rows of a window from time 0 on.</summary>
    public int Future { get; }

    /// <summary>The number of windows.</summary>
    public long Count { get; }

    public Scaling OutputScaling { get; }

    public Scaling InputScaling { get; }

    /// <summary>The column of ones.</summary>
    public Mat<double> One => r.ColRange(0, 1);

    /// <summary>The factor for fits of up to this order with this layout.</summary>
    public static HankelFactor For(Trajectories data, StateLayout layout, int order, CancellationToken cancellation)
    {
        int past = PastFor(layout);
        return new(data, past, FutureFor(data, past, order), cancellation);
    }

    /// <summary>The columns of a Hankel matrix whose windows have so many rows.</summary>
    public static long Width(ColumnNames columns, int rows) =>
        1 + ((long)rows * (columns.States.Count + columns.Inputs.Count));

    /// <summary>
    /// The rows before time 0 that a fit reads. Feedthrough is told from the dynamics by at least one.
    /// </summary>
    public static int PastFor(StateLayout layout) => Math.Max(layout.History, layout.Feedthrough ? 1 : 0);

    /// <summary>
    /// The rows to predict: as many as are read, and enough to show twice <paramref name="order"/> states, but no more
    /// than a third of the longest run.
    /// </summary>
    public static int FutureFor(Trajectories data, int past, int order)
    {
        int channels = data.Columns.States.Count;
        int wanted = Math.Max(Math.Max(UsualFuture, past + 1), ((2 * order) + channels - 1) / channels);
        int longestRun = data.Grid.Runs.Max(run => run.X.Rows);
        int widest = ((MostColumns - 1) / (channels + data.Columns.Inputs.Count)) - past;
        return Math.Max(ShortestFuture, Math.Min(wanted, Math.Min(widest, (longestRun - past) / 3)));
    }

    /// <summary>The outputs at so many times from <paramref name="time"/> on.</summary>
    public Mat<double> Outputs(int time, int rows = 1) => r.ColRange(1 + ((Past + time) * channels), rows * channels);

    /// <summary>The inputs at so many times from <paramref name="time"/> on.</summary>
    public Mat<double> Inputs(int time, int rows = 1)
    {
        int firstInput = 1 + ((Past + Future) * channels);
        return r.ColRange(firstInput + ((Past + time) * inputs), rows * inputs);
    }

    /// <summary>What an encoder with this layout reads at a time.</summary>
    public Mat<double> EncoderColumns(StateLayout layout, int time)
    {
        var outputs = Outputs(time - layout.Delays, layout.OutputRows);
        int inputRows = layout.InputDelays + (layout.Feedthrough ? 1 : 0);
        return outputs.Beside(Inputs(time - layout.InputDelays, inputRows));
    }

    /// <summary>Standardises what an encoder with this layout reads.</summary>
    public Scaling ScalingOf(StateLayout layout) =>
        new(
            layout.Spread(OutputScaling.Before, InputScaling.Before),
            layout.Spread(OutputScaling.Factor, InputScaling.Factor),
            new double[layout.EncoderSize]
        );

    /// <summary>The coefficients of the least-squares fit of some columns on others.</summary>
    public Mat<double> Regress(Mat<double> targets, Mat<double> on, double ridge = 0) =>
        LeastSquares.Solve(on, targets, Count, ridge > 0 ? _ => ridge : null).X;

    /// <summary>The root mean square of each column over the windows.</summary>
    public double[] RootMeanSquares(Mat<double> columns) =>
        [.. Enumerable.Range(0, columns.Cols).Select(j => columns.ColRange(j, 1).Norm() / Math.Sqrt(Count))];
}
