using System.Numerics;

namespace KoopmanNet.Numerics;

/// <summary>
/// The complex Schur decomposition, A = Z · T · Zᴴ, with T upper triangular and Z unitary. Unlike an eigendecomposition
/// it is accurate for every matrix.
/// </summary>
internal sealed class ComplexSchur
{
    /// <summary>Takes the real Schur form, and makes each 2 × 2 block triangular by one rotation.</summary>
    public ComplexSchur(Mat<double> a)
    {
        var real = RealSchur.Of(a);
        T = ToComplex(real.T);
        Z = ToComplex(real.Q.Transposed());
        for (int k = 0; k < a.Rows; k++)
        {
            // (λ − d, c) is an eigenvector of the block [a b; c d].
            if (real.Values[k].Imaginary > 0)
                PutEigenvectorFirst(k, real.Values[k] - T[k + 1][k + 1], T[k + 1][k]);
        }
    }

    public Complex[][] T { get; }

    public Complex[][] Z { get; }

    /// <summary>Moves the eigenvalues that pass a test to the top of the diagonal, and returns their number.</summary>
    public int MoveToTop(Func<Complex, bool> test)
    {
        int moved = 0;
        for (int i = 0; i < T.Length; i++)
        {
            if (!test(T[i][i]))
                continue;
            // (b, d − a) is the eigenvector of d in the block [a b; 0 d], so putting it first swaps a and d.
            for (int k = i - 1; k >= moved; k--)
                PutEigenvectorFirst(k, T[k][k + 1], T[k + 1][k + 1] - T[k][k]);
            moved++;
        }
        return moved;
    }

    private static Complex[][] ToComplex(Mat<double> matrix)
    {
        var rows = new Complex[matrix.Rows][];
        for (int i = 0; i < rows.Length; i++)
            rows[i] = Array.ConvertAll(matrix.Row(i).ToArray(), value => (Complex)value);
        return rows;
    }

    /// <summary>
    /// Given an eigenvector (x, y) of the 2 × 2 block at row k, makes the block triangular with that eigenvalue first:
    /// T ← G · T · Gᴴ and Z ← Z · Gᴴ, where the rotation G takes (x, y) to the first axis.
    /// </summary>
    private void PutEigenvectorFirst(int k, Complex x, Complex y)
    {
        if (y != 0)
        {
            double length = double.Hypot(x.Magnitude, y.Magnitude);
            var cos = x / length;
            var sin = y / length;
            RotateRows(T[k].AsSpan(k), T[k + 1].AsSpan(k), cos, sin);
            RotateColumns(T.AsSpan(0, k + 2), k, cos, sin);
            RotateColumns(Z, k, cos, sin);
        }
        T[k + 1][k] = 0;
    }

    private static void RotateRows(Span<Complex> upper, Span<Complex> lower, Complex cos, Complex sin)
    {
        for (int j = 0; j < upper.Length; j++)
        {
            var above = upper[j];
            var below = lower[j];
            upper[j] = (Complex.Conjugate(cos) * above) + (Complex.Conjugate(sin) * below);
            lower[j] = (cos * below) - (sin * above);
        }
    }

    private static void RotateColumns(Span<Complex[]> rows, int k, Complex cos, Complex sin)
    {
        foreach (var row in rows)
        {
            var left = row[k];
            var right = row[k + 1];
            row[k] = (left * cos) + (right * sin);
            row[k + 1] = (right * Complex.Conjugate(cos)) - (left * Complex.Conjugate(sin));
        }
    }
}
