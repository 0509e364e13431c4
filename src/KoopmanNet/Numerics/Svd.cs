namespace KoopmanNet.Numerics;

/// <summary>A thin singular value decomposition, A = U · diag(Values) · Vᵀ, of a matrix with no long side.</summary>
internal sealed record Svd(Mat<double> U, double[] Values, Mat<double> V)
{
    public const double Epsilon = 2.220446049250313e-16;

    public static Svd Of(Mat<double> a)
    {
        if (!a.IsFinite())
            throw new ArithmeticException("A matrix overflowed before its singular value decomposition.");
        if (a.Rows == 0 || a.Cols == 0)
            return new(new(a.Rows, 0), [], new(a.Cols, 0));
        return GolubKahan.Of(a);
    }

    /// <summary>The rounding error of a factorisation, relative to the largest value.</summary>
    public static double Tolerance(int side, long samples) => Epsilon * Math.Max(side, 10 * Math.Sqrt(samples));

    /// <summary>How many values stand clear of the rounding error in factoring this many samples.</summary>
    public int NumericalRank(long samples = 1) => Values.Count(s => s > Values[0] * Tolerance(Values.Length, samples));

    /// <summary>V · Σ⁻¹ · Uᵀ over the leading values.</summary>
    public Mat<double> Inverse(int rank) =>
        Mat.Build(V.Rows, rank, (i, j) => V[i, j] / Values[j]) * U.ColRange(0, rank).Transposed();

    public Mat<double> PseudoInverse() => Inverse(NumericalRank());
}
