namespace KoopmanNet.Numerics;

/// <summary>
/// A thin singular value decomposition, A = U · Σ · Vᵀ. A matrix with a long side goes through
/// <see cref="TallQr"/> first.
/// </summary>
/// <param name="U">The left singular vectors, as columns.</param>
/// <param name="Values">The diagonal of Σ, largest first.</param>
/// <param name="V">The right singular vectors, as columns.</param>
internal sealed record Svd(Mat<double> U, double[] Values, Mat<double> V)
{
    /// <summary>The gap between 1 and the next float64.</summary>
    public const double Epsilon = 2.220446049250313e-16;

    public static Svd Of(Mat<double> a)
    {
        if (!a.IsFinite())
            throw new ArithmeticException("A matrix overflowed before its singular value decomposition.");
        if (a.Rows == 0 || a.Cols == 0)
            return new(new(a.Rows, 0), [], new(a.Cols, 0));
        return Lapack.For(a)?.Svd(a) ?? GolubKahan.Of(a);
    }

    /// <summary>The rounding error of a factorisation, relative to the largest singular value.</summary>
    public static double Tolerance(int side, long samples) => Epsilon * Math.Max(side, 10 * Math.Sqrt(samples));

    /// <summary>How many values stand clear of the rounding error in factoring this many samples.</summary>
    public int NumericalRank(long samples = 1)
    {
        double tolerance = Tolerance(Values.Length, samples);
        return Values.Count(value => value > Values[0] * tolerance);
    }

    /// <summary>A⁺ = V · Σ⁻¹ · Uᵀ, over the values within the numerical rank.</summary>
    public Mat<double> PseudoInverse()
    {
        int rank = NumericalRank();
        return VOverSigma(rank) * U.ColRange(0, rank).Transposed();
    }

    /// <summary>The shortest X that minimises ‖A · X − B‖ where A is cut to this rank: V · Σ⁻¹ · (Uᵀ · B).</summary>
    public Mat<double> Solve(Mat<double> b, int rank) => VOverSigma(rank) * (U.ColRange(0, rank).Transposed() * b);

    /// <summary>The leading columns of V · Σ⁻¹.</summary>
    public Mat<double> VOverSigma(int rank) => Mat.Build(V.Rows, rank, (i, j) => V[i, j] / Values[j]);
}
