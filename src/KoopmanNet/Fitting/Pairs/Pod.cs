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

    // One factoring costs less than the passes while the channels are at most this many times the subspace's size.
    private const int MostChannelsPerDirection = 4;

    // Up to this, a copy of the snapshots takes no more memory than the passes' bases do.
    private const int MostSnapshotsPerDirection = 3;

    /// <summary>The modes of the pairs' first states under a map, which centres them if that is wanted.</summary>
    public static Pod Of(PairSource source, Pipeline map, int modes, CancellationToken cancellation = default)
    {
        // The pairs span no more directions than their number.
        long mostDirections = source.All?.Count ?? (int.MaxValue / 2);
        int width = (int)Math.Min(2L * modes, mostDirections) + Oversampling;
        if (map.Outputs == 0)
            return new(new(0, 0), []);
        if (map.Outputs <= Math.Max(LargestDirect, width))
        {
            var (count, r) = Factor(source, map, cancellation);
            return Leading(r, count, subspace: null, modes);
        }
        if (width > LargestDirect && source.All is { } pairs && IsFewSnapshots(pairs.Count, map.Outputs, width))
            return FromSnapshots(source, map, modes, cancellation);
        bool isTall = source.All?.Count >= 2L * map.Outputs;
        return isTall && map.Outputs <= MostChannelsPerDirection * width
            ? IteratedOnFactor(source, map, width, modes, cancellation)
            : IteratedOnData(source, map, width, modes, cancellation);
    }

    private static bool IsFewSnapshots(long snapshots, int channels, int width) =>
        snapshots < channels && snapshots <= MostSnapshotsPerDirection * width;

    /// <summary>
    /// The method of snapshots (Sirovich, 1987), by QR: with the states as the rows of X, Xᵀ = Q · R and R = U · Σ · Vᵀ,
    /// the modes are the rows of Σ⁻¹ · Vᵀ · X.
    /// </summary>
    private static Pod FromSnapshots(PairSource source, Pipeline map, int modes, CancellationToken cancellation)
    {
        var pairs = source.All!;
        int snapshots = (int)pairs.Count;
        new ModeLimit(map.Outputs).RequireBasis(snapshots);
        var states = new Mat<double>(snapshots, map.Outputs);
        Cores.ForRanges(snapshots, map.BlockSize, WriteStates);

        var svd = Svd.Of(PairSource.RequireFinite(TallQr.OfRows(states)));
        cancellation.ThrowIfCancellationRequested();
        int kept = Math.Min(modes, svd.NumericalRank(map.Outputs));
        // Rounding leaves the small modes only nearly orthonormal.
        var subspace = (svd.VOverSigma(kept).Transposed() * states).OrthonormalRows();
        return Within(subspace, source, map, modes, cancellation);

        void WriteStates(int first, int count)
        {
            using var scratch = Scratch.Open();
            var block = scratch.Take(map.Outputs, count);
            map.Apply(pairs, first, step: 0, block);
            Blas.Transpose(block, states.RowRange(first, count));
        }
    }

    /// <summary>The R of the data's QR has the same scatter, Σ x · xᵀ = Rᵀ · R, in far fewer rows.</summary>
    private static Pod IteratedOnFactor(
        PairSource source,
        Pipeline map,
        int width,
        int modes,
        CancellationToken cancellation
    )
    {
        var (count, r) = Factor(source, map, cancellation);
        var subspace = LeadingSubspace(map.Outputs, width, basis => basis.TimesTransposed(r) * r);
        return subspace.Rows == 0 ? new(subspace, []) : Leading(r.TimesTransposed(subspace), count, subspace, modes);
    }

    /// <summary>Each round of the iteration is one pass over the data.</summary>
    private static Pod IteratedOnData(
        PairSource source,
        Pipeline map,
        int width,
        int modes,
        CancellationToken cancellation
    )
    {
        Mat<double> subspace;
        // A source that is not in memory reports its own passes.
        using (
            var meter = source.All is { } all ? new WorkMeter("Finding the leading modes", Passes * all.Count) : null
        )
        {
            subspace = LeadingSubspace(map.Outputs, width, basis =>
                source.Reduce(pairs => TimesScatter(basis, pairs, map, meter, cancellation), AddInPlace).Values
            );
        }
        return Within(subspace, source, map, modes, cancellation);
    }

    /// <summary>The modes among those that the orthonormal rows of a subspace span.</summary>
    private static Pod Within(
        Mat<double> subspace,
        PairSource source,
        Pipeline map,
        int modes,
        CancellationToken cancellation
    )
    {
        if (subspace.Rows == 0)
            return new(subspace, []);
        var (count, r) = Factor(source, map.Then(new Dense(subspace)), cancellation);
        return Leading(r, count, subspace, modes);
    }

    private static Summary Factor(PairSource source, Pipeline map, CancellationToken cancellation)
    {
        return source.Factor(map.Outputs, map.Outputs, Fill, cancellation);

        void Fill(Windows pairs, long first, Mat<double> block) => map.Apply(pairs, first, step: 0, block);
    }

    /// <summary>The modes from a factor of so many states, whose columns are coordinates in the subspace.</summary>
    private static Pod Leading(Mat<double> factor, long count, Mat<double>? subspace, int modes)
    {
        var svd = Svd.Of(factor);
        int kept = Math.Min(modes, svd.NumericalRank(count));
        var leading = svd.V.ColRange(0, kept).Transposed();
        var rows = subspace is null ? leading : leading * subspace.Value;
        for (int i = 0; i < kept; i++)
            FixSign(rows.Row(i));
        return new(rows, [.. svd.Values.Take(kept).Select(value => value / Math.Sqrt(count))]);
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
    /// seeded start.
    /// </summary>
    private static Mat<double> LeadingSubspace(int channels, int width, Func<Mat<double>, Mat<double>> timesScatter)
    {
        new ModeLimit(channels).RequireBasis(width);
        var rng = new Rng(0);
        var basis = Mat.Build(width, channels, (_, _) => rng.Uniform(-1, 1));
        for (int pass = 0; pass < Passes && basis.Rows > 0; pass++)
            basis = PairSource.RequireFinite(timesScatter(basis)).OrthonormalRows();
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
