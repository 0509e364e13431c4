using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// Proper orthogonal decomposition: the directions along which some states have the largest mean square, which are the
/// leading singular vectors of the data. For n channels, no n × n matrix is made where n is large.
/// </summary>
/// <param name="Modes">Orthonormal rows. There are fewer than asked for where the data has a lower rank.</param>
/// <param name="Deviations">The root mean square of the data along each mode.</param>
internal sealed record Pod(Mat<double> Modes, double[] Deviations)
{
    // Up to this many channels, the data is factored as it is.
    private const int LargestDirect = 256;

    private const int Oversampling = 10;
    private const int Passes = 4;

    /// <summary>The modes of the pairs' first states under a map, which centres them if that is wanted.</summary>
    public static Pod Of(PairSource source, Pipeline map, int modes, CancellationToken cancellation = default)
    {
        // The pairs span no more directions than their number.
        long mostDirections = source.All?.Count ?? (int.MaxValue / 2);
        int width = (int)Math.Min(2L * modes, mostDirections) + Oversampling;
        bool isNarrow = map.Outputs <= Math.Max(LargestDirect, width);
        Mat<double>? subspace = isNarrow ? null : LeadingSubspace(source, map, width, cancellation);
        var reduced = subspace is null ? map : map.Then(new Dense(subspace.Value));
        if (reduced.Outputs == 0)
            return new(new(0, map.Outputs), []);

        var (count, r) = source.Factor(reduced.Outputs, reduced.Outputs, Fill, cancellation);
        var svd = Svd.Of(r);
        int kept = Math.Min(modes, svd.NumericalRank(count));
        var leading = svd.V.ColRange(0, kept).Transposed();
        var rows = subspace is null ? leading : leading * subspace.Value;
        for (int i = 0; i < kept; i++)
            FixSign(rows.Row(i));
        return new(rows, [.. svd.Values.Take(kept).Select(value => value / Math.Sqrt(count))]);

        void Fill(Windows pairs, long first, Mat<double> block) => reduced.Apply(pairs, first, step: 0, block);
    }

    /// <summary>
    /// A mode's sign is arbitrary. Making it point along a fixed vector with no symmetry keeps a fit independent of how
    /// the data was cut into parts.
    /// </summary>
    private static void FixSign(Span<double> mode)
    {
        double alignment = 0;
        for (int j = 0; j < mode.Length; j++)
            alignment += mode[j] * Math.Cos(j);
        if (alignment < 0)
            Blas.Scale(mode, mode, -1);
    }

    /// <summary>
    /// Randomised subspace iteration (Halko, Martinsson and Tropp, 2011): Q ← orthonormalise(Q · Σ x · xᵀ), from a
    /// seeded start, with one pass over the data each time.
    /// </summary>
    private static Mat<double> LeadingSubspace(
        PairSource source,
        Pipeline map,
        int width,
        CancellationToken cancellation
    )
    {
        new ModeLimit(map.Outputs).RequireBasis(width);
        var rng = new Rng(0);
        var basis = Mat.Build(width, map.Outputs, (_, _) => rng.Uniform(-1, 1));

        // A source that is not in memory reports its own passes.
        using var meter = source.All is { } all ? new WorkMeter("Finding the leading modes", Passes * all.Count) : null;
        for (int pass = 0; pass < Passes && basis.Rows > 0; pass++)
        {
            var image = source.Reduce(pairs => TimesScatter(basis, pairs, map, meter, cancellation), AddInPlace);
            basis = PairSource.RequireFinite(image.Values).OrthonormalRows();
        }
        // Rows that are nearly orthonormal come out orthonormal to the last digit.
        return basis.OrthonormalRows();
    }

    /// <summary>Q · Σ x · xᵀ, as Σ (Q · x) · xᵀ.</summary>
    private static Mat<double> TimesScatter(
        Mat<double> basis,
        Windows pairs,
        Pipeline map,
        WorkMeter? meter,
        CancellationToken cancellation
    )
    {
        return pairs.Sum(map.BlockSize, basis.Rows, basis.Cols, AddBlock);

        void AddBlock(long first, int count, Mat<double> total)
        {
            cancellation.ThrowIfCancellationRequested();
            using var scratch = Scratch.Open();
            var states = scratch.Take(map.Outputs, count);
            var coordinates = scratch.Take(basis.Rows, count);
            map.Apply(pairs, first, step: 0, states);
            Blas.Multiply(basis, states, coordinates);
            Blas.MultiplyTranspose(coordinates, states, total, add: true);
            meter?.Advance(count);
        }
    }

    // In place, since each is as large as the basis.
    private static Mat<double> AddInPlace(Summary total, Summary part)
    {
        Blas.Combine(total.Values, 1, total.Values, 1, part.Values);
        return total.Values;
    }
}
