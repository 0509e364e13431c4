using System.Numerics;

namespace KoopmanNet.Numerics;

/// <summary>
/// A complex Schur decomposition, A = Z · T · Zᴴ with T upper triangular, by the shifted QR algorithm. Unlike an
/// eigendecomposition it is accurate for every matrix. MathNet has none.
/// </summary>
internal sealed class Schur
{
    private readonly int n;

    public Schur(Mat<double> a)
    {
        n = a.Rows;
        T = [.. Enumerable.Range(0, n).Select(i => a.Row(i).ToArray().Select(x => (Complex)x).ToArray())];
        Z = [.. Enumerable.Range(0, n).Select(i => Enumerable.Range(0, n).Select(j => i == j ? Complex.One : Complex.Zero).ToArray())];
        for (int col = 0; col < n - 2; col++)
        {
            for (int row = n - 1; row > col + 1; row--)
            {
                Rotate(row - 1, T[row - 1][col], T[row][col], col, n - 1);
                T[row][col] = 0;
            }
        }
        Iterate(a.Norm());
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
                Rotate(k, T[k][k + 1], T[k + 1][k + 1] - T[k][k], k, k + 1);
                T[k + 1][k] = 0;
            }
            count++;
        }
        return count;
    }

    private void Iterate(double norm)
    {
        for (int high = n - 1, sweeps = 0; high > 0;)
        {
            int low = high;
            while (low > 0 && T[low][low - 1].Magnitude > Svd.Epsilon * Math.Max(T[low][low].Magnitude + T[low - 1][low - 1].Magnitude, norm / n))
                low--;
            if (low > 0)
                T[low][low - 1] = 0;
            if (low == high)
            {
                (high, sweeps) = (high - 1, 0);
                continue;
            }
            if (++sweeps > 300)
                throw new ArithmeticException("The Schur decomposition of K did not converge.");

            // Wilkinson's shift, with an odd one now and then to break a cycle such as a permutation's.
            Complex half = (T[high - 1][high - 1] - T[high][high]) / 2, corner = T[high - 1][high] * T[high][high - 1];
            Complex root = Complex.Sqrt((half * half) + corner), far = (half + root).Magnitude > (half - root).Magnitude ? half + root : half - root;
            Complex shift = T[high][high] + (sweeps % 10 == 0 ? T[high][high - 1].Magnitude * new Complex(0.6, 0.4) : far == 0 ? 0 : -corner / far);
            Rotate(low, T[low][low] - shift, T[low + 1][low], low, Math.Min(low + 2, high));
            for (int k = low + 1; k < high; k++)
            {
                Rotate(k, T[k][k - 1], T[k + 1][k - 1], k - 1, Math.Min(k + 2, high));
                T[k + 1][k - 1] = 0;
            }
        }
    }

    /// <summary>Applies, as a similarity in the plane (k, k + 1), the rotation that takes (x, y) to (r, 0).</summary>
    private void Rotate(int k, Complex x, Complex y, int firstCol, int lastRow)
    {
        if (y == 0)
            return;
        double length = double.Hypot(x.Magnitude, y.Magnitude);
        Complex c = x / length, s = y / length, cc = Complex.Conjugate(c), sc = Complex.Conjugate(s);
        Complex[] upper = T[k], lower = T[k + 1];
        for (int j = firstCol; j < n; j++)
            (upper[j], lower[j]) = ((cc * upper[j]) + (sc * lower[j]), (c * lower[j]) - (s * upper[j]));
        for (int i = 0; i <= lastRow; i++)
            Mix(T[i]);
        foreach (var row in Z)
            Mix(row);

        void Mix(Complex[] row) => (row[k], row[k + 1]) = ((row[k] * c) + (row[k + 1] * s), (row[k + 1] * cc) - (row[k] * sc));
    }
}
