using System.Numerics;

namespace KoopmanNet.Numerics;

/// <summary>
/// A complex Schur decomposition, A = Z · T · Zᴴ with T upper triangular. Unlike an eigendecomposition it is
/// accurate for every matrix.
/// </summary>
internal sealed class Schur
{
    private readonly int n;

    public Schur(Mat<double> a)
    {
        n = a.Rows;
        var real = new RealSchur(a);
        (T, Z) = (Rows(real.T), Rows(real.Q.Transposed()));
        for (int k = 0; k < n; k++)
        {
            if (real.Values[k].Imaginary <= 0)
                continue;
            Rotate(k, real.Values[k] - T[k + 1][k + 1], T[k + 1][k]);
            T[k + 1][k] = 0;
        }

        static Complex[][] Rows(Mat<double> m) =>
            [.. Enumerable.Range(0, m.Rows).Select(i => m.Row(i).ToArray().Select(x => (Complex)x).ToArray())];
    }

    public Complex[][] T { get; }

    public Complex[][] Z { get; }

    /// <summary>Moves the eigenvalues that pass a test to the top of the diagonal, and returns their number.</summary>
    public int MoveToTop(Func<Complex, bool> test)
    {
        int count = 0;
        for (int i = 0; i < n; i++)
        {
            if (!test(T[i][i]))
                continue;
            for (int k = i - 1; k >= count; k--)
            {
                Rotate(k, T[k][k + 1], T[k + 1][k + 1] - T[k][k]);
                T[k + 1][k] = 0;
            }
            count++;
        }
        return count;
    }

    /// <summary>Applies, as a similarity in the plane (k, k + 1), the rotation that takes (x, y) to (r, 0).</summary>
    private void Rotate(int k, Complex x, Complex y)
    {
        if (y == 0)
            return;
        double length = double.Hypot(x.Magnitude, y.Magnitude);
        Complex c = x / length,
            s = y / length,
            cc = Complex.Conjugate(c),
            sc = Complex.Conjugate(s);
        Complex[] upper = T[k],
            lower = T[k + 1];
        for (int j = k; j < n; j++)
            (upper[j], lower[j]) = ((cc * upper[j]) + (sc * lower[j]), (c * lower[j]) - (s * upper[j]));
        for (int i = 0; i <= k + 1; i++)
            Mix(T[i]);
        foreach (var row in Z)
            Mix(row);

        void Mix(Complex[] row) =>
            (row[k], row[k + 1]) = ((row[k] * c) + (row[k + 1] * s), (row[k + 1] * cc) - (row[k] * sc));
    }
}
