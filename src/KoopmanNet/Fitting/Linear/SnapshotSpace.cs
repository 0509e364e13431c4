using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// Coordinates for data with fewer snapshots than channels. With the snapshots as the columns of S = Q · R, the columns
/// of R have the same lengths and angles, so a fit to them is a fit to the data. Q is never formed.
/// </summary>
internal sealed class SnapshotSpace
{
    private const int ChannelsInPiece = 512;

    // What is new in a snapshot, as a share of the largest, where that is far above rounding.
    private const double ClearlyIndependent = 1e-6;

    // The snapshots of each run as rows, and the number of the first among those of all runs.
    private readonly List<(int First, Mat<double> Rows)> runs = [];
    private readonly int channels;
    private readonly Lazy<Mat<double>> inverseOfR;

    public SnapshotSpace(PairSource source, Pipeline outputs, Rank rank, CancellationToken cancellation)
    {
        var pairs = source.All!;
        var layout = source.Layout;
        channels = layout.OutputSize;
        int count = 0;
        foreach (var run in pairs.Runs)
        {
            var rows = layout.Feedthrough
                ? outputs.ApplyToRows(layout.EncoderRows(run))
                : layout.OutputsFrom(run, layout.History);
            runs.Add((count, rows));
            count += rows.Rows;
        }

        // Factoring all the channels may take minutes, so a model that will be too large is refused before that.
        var limit = new ModeLimit(channels);
        int mostKept = rank == Rank.Auto ? count : rank.Count ?? 0;
        if (mostKept > limit.MostModes)
            limit.Require(Math.Min(mostKept, LeastRank(count, cancellation) - runs.Count));

        var r = PairSource.RequireFinite(TallQr.Of(count, count, channels, WriteChannels, cancellation).R);
        inverseOfR = new(() => LeastSquares.PseudoInverseOfTriangle(r));
        Pairs = InCoordinates(source, r.Transposed());
    }

    /// <summary>The same pairs, in these coordinates.</summary>
    public PairSource Pairs { get; }

    /// <summary>The number of snapshots: each run has one more than it has pairs.</summary>
    public static long Size(Windows pairs) => pairs.Count + pairs.Runs.Length;

    /// <summary>A row in the data's own space for each column c of coordinates: Q · c = S · (R⁺ · c).</summary>
    public Mat<double> Restore(Mat<double> coordinates)
    {
        var weights = (inverseOfR.Value * coordinates).Transposed();
        var result = new Mat<double>(weights.Rows, channels);
        Cores.ForRanges(channels, ChannelsInPiece, (firstChannel, count) =>
        {
            var target = result.ColRange(firstChannel, count);
            foreach (var (first, rows) in runs)
                Blas.Multiply(
                    weights.ColRange(first, rows.Rows),
                    rows.ColRange(firstChannel, count),
                    target,
                    add: first > 0
                );
        });
        return result;
    }

    /// <summary>
    /// How many snapshots are clearly independent in a sample of the channels, and so in all of them.
    /// </summary>
    private int LeastRank(int snapshots, CancellationToken cancellation)
    {
        long sampled = Math.Min(channels, 2L * snapshots);
        long spread = channels / sampled;
        var r = TallQr
            .Of(snapshots, snapshots, sampled, (first, block) => WriteChannels(first * spread, block), cancellation)
            .R;
        double[] diagonal = [.. Enumerable.Range(0, snapshots).Select(i => Math.Abs(r[i, i]))];

        // An automatic rank may leave out what the stored values' rounding adds, so that must not count.
        var precision = StoredPrecision.Of(runs.Select(run => run.Rows));
        double step = precision.IsExact ? 0 : precision.Step(diagonal.Max() / Math.Sqrt(sampled));
        double least = Math.Max(ClearlyIndependent * diagonal.Max(), 10 * step * Math.Sqrt(sampled));
        return diagonal.Count(entry => entry > least);
    }

    private void WriteChannels(long firstChannel, Mat<double> block)
    {
        foreach (var (first, rows) in runs)
            rows.ColRange((int)firstChannel, block.Cols).CopyTo(block.RowRange(first, rows.Rows));
    }

    private PairSource InCoordinates(PairSource source, Mat<double> coordinates)
    {
        var layout = new StateLayout(coordinates.Cols, source.Layout.Inputs, Delays: 0, source.Layout.InputDelays);
        List<Run> reduced = [];
        foreach (var (run, (first, rows)) in source.All!.Runs.Zip(runs))
        {
            // The rows before the first state are there for their inputs alone.
            var own = coordinates.RowRange(first, rows.Rows);
            var x = layout.History == 0 ? own : new Mat<double>(layout.History, own.Cols).Above(own);
            var u = run.U.RowRange(run.U.Rows - x.Rows, x.Rows);
            reduced.Add(run with { X = x, U = u });
        }
        var columns = new ColumnNames().Complete(layout.Channels, layout.Inputs);
        return PairSource.Of([.. reduced], layout, columns, source.Dt, warnings: []);
    }
}
