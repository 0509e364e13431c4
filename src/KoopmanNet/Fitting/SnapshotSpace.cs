using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>Coordinates for data with fewer snapshots than channels: the R of a QR of the snapshots keeps all their lengths and angles.</summary>
internal sealed class SnapshotSpace
{
    private readonly Mat<double>[] snapshots;
    private readonly Mat<double> r;
    private readonly Lazy<Mat<double>> inverse;

    public SnapshotSpace(PairSource source, CancellationToken cancellation)
    {
        var runs = source.All!.Runs;
        snapshots = [.. runs.Select(run => run.Stacked(source.Delays))];
        int count = (int)Size(source.All),
            at = 0;
        r = PairSource.RequireFinite(
            TallQr
                .Of(
                    count,
                    count,
                    source.StateSize,
                    (first, block) =>
                    {
                        for (int run = 0, row = 0; run < runs.Length; row += snapshots[run++].Rows)
                            snapshots[run]
                                .ColRange((int)first, block.Cols)
                                .CopyTo(block.RowRange(row, snapshots[run].Rows));
                    },
                    cancellation
                )
                .R
        );
        inverse = new(() => Svd.Of(r).PseudoInverse());
        var coordinates = r.Transposed();
        List<Trajectory> small = [];
        foreach (var run in runs)
        {
            int rows = run.X.Rows - source.Delays;
            small.Add(new(coordinates.RowRange(at, rows), null, run.U.RowRange(source.Delays, rows), null));
            at += rows;
        }
        var reduced = new Trajectories(small, source.Dt);
        Pairs = PairSource.Of(reduced, StateLayout.Of(reduced.Columns, 0));
    }

    /// <summary>The same pairs, in these coordinates.</summary>
    public PairSource Pairs { get; }

    public static long Size(Windows pairs) => pairs.Count + pairs.Runs.Length;

    /// <summary>A row in the data's own space for each column of coordinates.</summary>
    public Mat<double> Restore(Mat<double> coordinates)
    {
        var weights = (inverse.Value * coordinates).Transposed();
        var result = new Mat<double>(weights.Rows, snapshots[0].Cols);
        Cores.ForRanges(result.Cols, 512, (first, count) =>
        {
            for (int run = 0, row = 0; run < snapshots.Length; row += snapshots[run++].Rows)
                Blas.Multiply(
                    weights.ColRange(row, snapshots[run].Rows),
                    snapshots[run].ColRange(first, count),
                    result.ColRange(first, count),
                    add: true
                );
        });
        return result;
    }
}
