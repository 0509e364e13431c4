using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// A few rows that stand for all the pairs in any least-squares problem. With a row for each pair, the data is
/// [X U Products Y States] = Q · R. Q changes no length, so the same columns of R give the same fits. Lifted data is
/// made block by block, and never held whole.
/// </summary>
internal sealed record PairFactor
{
    /// <summary>Sizes in a smaller ratio than this are taken to be in different units.</summary>
    public const double DifferentUnitsRatio = 1e-7;

    /// <summary>The observables of each pair's first state.</summary>
    public required Mat<double> X { get; init; }

    /// <summary>Its earlier inputs, and then the inputs that act on it.</summary>
    public required Mat<double> U { get; init; }

    /// <summary>
    /// For each input of a bilinear effect, its products with the observables and the earlier inputs.
    /// </summary>
    public required Mat<double> Products { get; init; }

    /// <summary>The observables of each pair's second state.</summary>
    public required Mat<double> Y { get; init; }

    /// <summary>The newest row of the first state, for the decoder.</summary>
    public required Mat<double> States { get; init; }

    /// <summary>What U and the products hold.</summary>
    public required InputTerms Terms { get; init; }

    /// <summary>The number of pairs.</summary>
    public required long Count { get; init; }

    /// <summary>Whether the first observable is 1.</summary>
    public required bool HasConstant { get; init; }

    /// <summary>What the columns of X and Y were divided by, if anything.</summary>
    public double[]? Units { get; private init; }

    /// <summary>
    /// For total least squares: a map under which the observables' noise is the same in every direction.
    /// </summary>
    public Mat<double>? NoiseWhitener { get; init; }

    public static PairFactor Of(
        PairSource source,
        Pipeline lift,
        InputTerms terms,
        DmdSolver solver,
        bool withStates,
        CancellationToken cancellation = default
    )
    {
        var columns = new PairColumns(source, lift, terms, solver, withStates);
        var (count, r) = source.Factor(columns.Pivots, columns.Count, columns.Fill, cancellation);
        return columns.Split(r, count);
    }

    /// <summary>
    /// Gives the observables one size, where their units differ so much that an SVD would lose the small ones. The
    /// units are powers of two, so the change costs no rounding.
    /// </summary>
    public PairFactor InCommonUnits()
    {
        double[] lengths = [.. Enumerable.Range(0, X.Cols).Select(j => X.ColRange(j, 1).Norm())];
        double longest = lengths.Max();
        if (!lengths.Any(length => length > 0 && length < DifferentUnitsRatio * longest))
            return this;

        double[] units = [.. lengths.Select(length => length > 0 ? Math.ScaleB(1, Math.ILogB(length)) : 1)];
        var scaled = this with { Units = units };
        return scaled with { X = scaled.ColumnsOverUnits(X), Y = scaled.ColumnsOverUnits(Y) };
    }

    /// <summary>diag(Units) · A.</summary>
    public Mat<double> RowsTimesUnits(Mat<double> a) =>
        Units is null ? a : Mat.Build(a.Rows, a.Cols, (i, j) => a[i, j] * Units[i]);

    /// <summary>diag(Units)⁻¹ · A.</summary>
    public Mat<double> RowsOverUnits(Mat<double> a) =>
        Units is null ? a : Mat.Build(a.Rows, a.Cols, (i, j) => a[i, j] / Units[i]);

    /// <summary>A · diag(Units)⁻¹.</summary>
    public Mat<double> ColumnsOverUnits(Mat<double> a) =>
        Units is null ? a : Mat.Build(a.Rows, a.Cols, (i, j) => a[i, j] / Units[j]);
}
