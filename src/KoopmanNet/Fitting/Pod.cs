using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>The leading proper orthogonal modes of some states, found without an n × n matrix where n is large.</summary>
/// <param name="Modes">Orthonormal rows. There are fewer than asked for where the data has a lower rank.</param>
/// <param name="Deviations">The root mean square of the data along each mode.</param>
internal sealed record Pod(Mat<double> Modes, double[] Deviations)
{
    private const int LargestDirect = 256,
        Oversampling = 10,
        Passes = 4;

    /// <summary>The modes of the pairs' first states under <paramref name="map"/>, which centres them if that is wanted.</summary>
    public static Pod Of(PairSource source, Pipeline map, int modes, CancellationToken cancellation = default)
    {
        // The pairs span no more directions than their number.
        int width = (int)Math.Min(2L * modes, source.All?.Count ?? int.MaxValue / 2) + Oversampling;
        Mat<double>? basis =
            map.Outputs <= Math.Max(LargestDirect, width) ? null : Subspace(source, map, width, cancellation);
        var reduced = basis is null ? map : map.Then(new Dense(basis.Value));
        if (reduced.Outputs == 0)
            return new(new(0, map.Outputs), []);
        var (count, r) = source.Factor(
            reduced.Outputs,
            reduced.Outputs,
            (pairs, first, block) => reduced.Apply(pairs, first, 0, block),
            cancellation
        );
        var svd = Svd.Of(r);
        int kept = Math.Min(modes, svd.NumericalRank(count));
        var leading = svd.V.ColRange(0, kept).Transposed();
        var rows = basis is null ? leading : leading * basis.Value;
        // A mode's sign is arbitrary. Fixing it makes a fit independent of how the data was cut into parts.
        for (int i = 0; i < kept; i++)
            Blas.Scale<double>(
                rows.Row(i),
                rows.Row(i),
                Math.Sign(rows.Row(i).ToArray().Select((value, j) => value * Math.Cos(j)).Sum()) is var sign and not 0
                    ? sign
                    : 1
            );
        return new(rows, [.. svd.Values.Take(kept).Select(value => value / Math.Sqrt(count))]);
    }

    /// <summary>Subspace iteration from a seeded start, one pass over the data each time.</summary>
    private static Mat<double> Subspace(PairSource source, Pipeline map, int width, CancellationToken cancellation)
    {
        var rng = new Rng(0);
        var basis = Mat.Build(width, map.Outputs, (_, _) => rng.Uniform(-1, 1));
        for (int pass = 0; pass < Passes && basis.Rows > 0; pass++)
        {
            var image = source.Reduce(
                pairs => pairs.Sum(map.BlockSize, basis.Rows, basis.Cols, (first, count, total) =>
                    {
                        cancellation.ThrowIfCancellationRequested();
                        using var scratch = Scratch.Open();
                        Mat<double> block = scratch.Take(map.Outputs, count),
                            along = scratch.Take(basis.Rows, count);
                        map.Apply(pairs, first, 0, block);
                        Blas.Multiply(basis, block, along);
                        Blas.MultiplyTranspose(along, block, total, add: true);
                    }),
                (a, b) =>
                {
                    // In place, since each is as large as the basis.
                    Blas.Combine(a.Values, 1, a.Values, 1, b.Values);
                    return a.Values;
                }
            );
            basis = PairSource.RequireFinite(image.Values).OrthonormalRows();
        }
        return basis.OrthonormalRows();
    }
}
