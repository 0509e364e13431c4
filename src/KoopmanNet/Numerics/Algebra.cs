using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace KoopmanNet.Numerics;

/// <summary>Matrix arithmetic that returns a new matrix, and conversions to and from MathNet.</summary>
internal static class Algebra
{
    // MathNet's LU is scalar, and beyond this side would take longer than the eigenvectors that it inverts.
    private const int LargestUnblocked = 100;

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

    /// <summary>a − b.</summary>
    public static Mat<double> Minus(this Mat<double> a, Mat<double> b) => a.Plus(b, -1);

    /// <summary>factor · a.</summary>
    public static Mat<double> Times(this Mat<double> a, double factor) =>
        new Mat<double>(a.Rows, a.Cols).Plus(a, factor);

    /// <summary>The Frobenius norm.</summary>
    public static double Norm(this Mat<double> a) => Math.Sqrt(Blas.SumOfSquares(a));

    /// <summary>The inverse by LU; it is not finite where the matrix is singular.</summary>
    public static Mat<double> Inverse(this Mat<double> a) =>
        a.Rows <= LargestUnblocked ? a.ToMathNet().Inverse().ToMat() : BlockedLu.Invert(a);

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

    /// <summary>A copy of some columns.</summary>
    public static Mat<double> Columns(this Mat<double> a, int[] columns) =>
        Mat.Build(a.Rows, columns.Length, (i, j) => a[i, columns[j]]);

    /// <summary>A wider matrix that has a's columns in these places, and zeros in the others.</summary>
    public static Mat<double> SpreadOverColumns(this Mat<double> a, int[] places, int cols)
    {
        var wider = new Mat<double>(a.Rows, cols);
        for (int i = 0; i < a.Rows; i++)
        {
            for (int j = 0; j < places.Length; j++)
                wider[i, places[j]] = a[i, j];
        }
        return wider;
    }

    /// <summary>a · bᵀ, without a copy of either.</summary>
    public static Mat<double> TimesTransposed(this Mat<double> a, Mat<double> b)
    {
        var c = new Mat<double>(a.Rows, b.Rows);
        Blas.MultiplyTransposeOnAllCores(a, b, c);
        return c;
    }

    /// <summary>a · aᵀ. It is symmetric, so only its lower half is multiplied out.</summary>
    public static Mat<double> Gram(this Mat<double> a)
    {
        const int Strip = 128;
        var gram = new Mat<double>(a.Rows, a.Rows);
        Cores.ForRanges(a.Rows, Strip, (first, count) =>
        {
            int end = first + count;
            int fromDiagonal = a.Rows - first;
            var lower = gram.Block(first, fromDiagonal, first, count);
            Blas.MultiplyTranspose(a.RowRange(first, fromDiagonal), a.RowRange(first, count), lower);
            Blas.Transpose(lower.RowRange(count, a.Rows - end), gram.Block(first, count, end, a.Rows - end));
        });
        return gram;
    }

    /// <summary>Σ aᵢ · bᵢ, with neither conjugated.</summary>
    public static Complex Dot(ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b)
    {
        Complex sum = 0;
        for (int i = 0; i < a.Length; i++)
            sum += a[i] * b[i];
        return sum;
    }
}
