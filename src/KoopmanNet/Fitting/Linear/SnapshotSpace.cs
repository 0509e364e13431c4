using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// Coordinates for data with fewer snapshots than channels. With the snapshots as the columns of S = Q · R, the columns
/// of R have the same lengths and angles, so a fit to them is a fit to the data. Q is never formed.
/// </summary>
internal sealed class SnapshotSpace
{
    private const int ChannelsInPiece = 512;

    // The snapshots of each run as rows, and the number of the first among those of all runs.
    private readonly List<(int First, Mat<double> Rows)> runs = [];
    private readonly int channels;
    private readonly Lazy<Mat<double>> inverseOfR;

    public SnapshotSpace(PairSource source, CancellationToken cancellation)
    {
        var pairs = source.All!;
        channels = source.StateSize;
        int count = 0;
        foreach (var run in pairs.Runs)
        {
            var rows = source.Layout.EncoderRows(run);
            runs.Add((count, rows));
            count += rows.Rows;
        }

        var r = PairSource.RequireFinite(TallQr.Of(count, count, channels, WriteChannels, cancellation).R);
        inverseOfR = new(() => Svd.Of(r).PseudoInverse());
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
                    add: true
                );
        });
        return result;
    }

    private void WriteChannels(long firstChannel, Mat<double> block)
    {
        foreach (var (first, rows) in runs)
            rows.ColRange((int)firstChannel, block.Cols).CopyTo(block.RowRange(first, rows.Rows));
    }

    private PairSource InCoordinates(PairSource source, Mat<double> coordinates)
    {
        List<Trajectory> reduced = [];
        foreach (var (run, (first, rows)) in source.All!.Runs.Zip(runs))
        {
            var inputs = run.U.RowRange(source.Layout.History, rows.Rows);
            reduced.Add(new(coordinates.RowRange(first, rows.Rows), times: null, inputs, name: null));
        }
        var data = new Trajectories(reduced, source.Dt);
        return PairSource.Of(data, StateLayout.Of(data.Columns, delays: 0));
    }
}
