using MathNet.Numerics.LinearAlgebra;

namespace KoopmanNet.Numerics;

/// <summary>Small dense algebra, and the bridge to MathNet's decompositions.</summary>
internal static class Algebra
{
    public static Matrix<double> ToMathNet(this Mat<double> a) =>
        Matrix<double>.Build.Dense(a.Rows, a.Cols, a.Transposed().Data);

    public static Mat<double> ToMat(this Matrix<double> a) => new(a.ToRowMajorArray(), a.RowCount, a.ColumnCount);

    /// <summary>a + factor · b.</summary>
    public static Mat<double> Plus(this Mat<double> a, Mat<double> b, double factor = 1)
    {
        var sum = new Mat<double>(a.Rows, a.Cols);
        Blas.Combine(sum, 1, a, factor, b);
        return sum;
    }

    public static Mat<double> Minus(this Mat<double> a, Mat<double> b) => a.Plus(b, -1);

    public static Mat<double> Times(this Mat<double> a, double factor) =>
        new Mat<double>(a.Rows, a.Cols).Plus(a, factor);

    /// <summary>The Frobenius norm.</summary>
    public static double Norm(this Mat<double> a) => Math.Sqrt(Blas.SumOfSquares(a));

    /// <summary>The inverse by LU; it is not finite where the matrix is singular.</summary>
    public static Mat<double> Inverse(this Mat<double> a) => a.ToMathNet().Inverse().ToMat();

    /// <summary>[a b].</summary>
    public static Mat<double> Beside(this Mat<double> a, Mat<double> b)
    {
        var both = new Mat<double>(a.Rows, a.Cols + b.Cols);
        a.CopyTo(both.ColRange(0, a.Cols));
        b.CopyTo(both.ColRange(a.Cols, b.Cols));
        return both;
    }

    /// <summary>[a; b].</summary>
    public static Mat<double> Above(this Mat<double> a, Mat<double> b)
    {
        var both = new Mat<double>(a.Rows + b.Rows, a.Cols);
        a.CopyTo(both.RowRange(0, a.Rows));
        b.CopyTo(both.RowRange(a.Rows, b.Rows));
        return both;
    }

    /// <summary>a · bᵀ, without a copy of either.</summary>
    public static Mat<double> TimesTransposed(this Mat<double> a, Mat<double> b)
    {
        var c = new Mat<double>(a.Rows, b.Rows);
        Blas.MultiplyTranspose(a, b, c);
        return c;
    }

    /// <summary>Rows that span A's, up to its numerical rank. They are orthonormal to its condition number times the rounding error.</summary>
    public static Mat<double> OrthonormalRows(this Mat<double> a)
    {
        if (a.Rows == 0)
            return a;
        var svd = Svd.Of(TallQr.OfRows(a));
        return Mat.Build(svd.NumericalRank(a.Cols), a.Rows, (i, j) => svd.V[j, i] / svd.Values[i]) * a;
    }

    /// <summary>A map under which A's rows scatter equally in all directions, but for those in which they hardly do.</summary>
    public static Mat<double> Whitener(this Mat<double> a, double floor = 1e-10)
    {
        var svd = Svd.Of(a);
        return Mat.Build(svd.Values.Length, a.Cols, (i, j) =>
            svd.V[j, i] / (floor + (svd.Values[0] > 0 ? svd.Values[i] / svd.Values[0] : 1))
        );
    }

    /// <summary>The G with G · Aᵀ = I whose rows lie in the span of A's. A's rows may be long.</summary>
    public static Mat<double> DualRows(this Mat<double> a)
    {
        if (Svd.Of(a.TimesTransposed(a)) is var gram && gram.Values[^1] > 1e-3 * gram.Values[0])
            return gram.PseudoInverse() * a;
        // The first pass makes the rows nearly orthonormal, which keeps the second from squaring the condition number.
        var nearlyOrthonormal = a.OrthonormalRows();
        return Svd.Of(nearlyOrthonormal.TimesTransposed(a)).PseudoInverse() * nearlyOrthonormal;
    }
}
