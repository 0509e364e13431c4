using System.Numerics;
using System.Runtime.CompilerServices;

namespace KoopmanNet.Numerics;

/// <summary>
/// A = Qᵀ · T · Q by Francis's double-shift QR algorithm. T is upper triangular but for a 2 × 2 block for each conjugate
/// pair. MathNet's Evd keeps this form to itself, fails to converge on some near-multiples of the identity, and is slower.
/// </summary>
internal sealed class RealSchur
{
    private readonly int n;
    private readonly double norm;

    public RealSchur(Mat<double> a)
    {
        (n, norm, T, Q, Values) = (
            a.Rows,
            a.Norm(),
            Mat.Aligned<double>(a.Rows, a.Rows),
            Mat.Identity(a.Rows),
            new Complex[a.Rows]
        );
        a.CopyTo(T);
        for (int col = 0; col < n - 2; col++)
        {
            int rest = n - col - 1;
            var v = T.Block(col + 1, rest, col, 1).Transposed();
            T.Block(col + 1, rest, col, 1).Fill(0);
            (double tau, T[col + 1, col]) = Orthogonal.Reflector(v.Row(0));
            Orthogonal.ReflectColumns(T.Block(col + 1, rest, col + 1, rest), v, tau);
            Orthogonal.ReflectRows(T.ColRange(col + 1, rest), v.Row(0), tau);
            Orthogonal.ReflectColumns(Q.RowRange(col + 1, rest), v, tau);
        }
        Iterate();
    }

    public Mat<double> T { get; }

    public Mat<double> Q { get; }

    /// <summary>In the order of T's diagonal. A pair has its positive member first.</summary>
    public Complex[] Values { get; }

    /// <summary>A row for each real eigenvalue, and the real and imaginary part of the first vector of each pair.</summary>
    public Mat<double> Eigenvectors()
    {
        var vectors = new Mat<double>(n, n);
        double[] none = new double[n];
        for (int i = 0; i < n; i++)
        {
            if (Values[i].Imaginary >= 0)
                Substitute(i, vectors.Row(i), Values[i].Imaginary > 0 ? vectors.Row(i + 1) : none);
        }
        return vectors * Q;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Substitute(int at, Span<double> re, Span<double> im)
    {
        var value = Values[at];
        int end = at + (value.Imaginary > 0 ? 2 : 1);
        double tiny = Math.Max(Svd.Epsilon * norm, 1e-150);
        re[at] = 1;
        if (value.Imaginary > 0)
        {
            double length = Math.Abs(T[at, at + 1]) + (value - T[at, at]).Magnitude;
            (re[at], re[at + 1], im[at + 1]) = (
                T[at, at + 1] / length,
                (value.Real - T[at, at]) / length,
                value.Imaginary / length
            );
        }
        for (int i = at - 1; i >= 0; i--)
        {
            int last = i;
            if (Values[i].Imaginary < 0)
            {
                // Elimination on the block's largest entry: Cramer's rule is unstable where the block is nearly singular.
                i--;
                var (row, col) = (i, i);
                for (int entry = 1; entry < 4; entry++)
                {
                    if (Shifted(i + (entry / 2), i + (entry % 2)).Magnitude > Shifted(row, col).Magnitude)
                        (row, col) = (i + (entry / 2), i + (entry % 2));
                }
                int otherRow = i + last - row,
                    otherCol = i + last - col;
                Complex factor = Shifted(otherRow, col) / Shifted(row, col),
                    known = Sum(row, last + 1, re, im);
                var second = Set(
                    otherCol,
                    Sum(otherRow, last + 1, re, im) - (factor * known),
                    Shifted(otherRow, otherCol) - (factor * Shifted(row, otherCol)),
                    re,
                    im
                );
                Set(col, known - (Shifted(row, otherCol) * second), Shifted(row, col), re, im);
            }
            else
            {
                Set(i, Sum(i, i + 1, re, im), Shifted(i, i), re, im);
            }
            if (Math.Abs(re[i]) + Math.Abs(im[i]) + Math.Abs(re[last]) + Math.Abs(im[last]) is var size and > 1e30)
            {
                Blas.Scale(re, re, 1 / size);
                Blas.Scale(im, im, 1 / size);
            }
        }

        Complex Shifted(int row, int col) => (row == col ? value : 0) - T[row, col];

        Complex Sum(int row, int from, Span<double> re, Span<double> im) =>
            new(
                Blas.Dot<double>(T.Row(row)[from..end], re[from..end]),
                Blas.Dot<double>(T.Row(row)[from..end], im[from..end])
            );

        // Where both sides are rounding error, the eigenvalue is repeated with vectors to spare, and 0 keeps them apart.
        Complex Set(int i, Complex top, Complex bottom, Span<double> re, Span<double> im)
        {
            var x = top.Magnitude + bottom.Magnitude < 16 * tiny ? 0 : top / (bottom.Magnitude < tiny ? tiny : bottom);
            (re[i], im[i]) = (x.Real, x.Imaginary);
            return x;
        }
    }

    private void Iterate()
    {
        for (int high = n - 1, sweeps = 0; high >= 0; )
        {
            int low = high;
            while (
                low > 0
                && Math.Abs(T[low, low - 1])
                    > Svd.Epsilon * Math.Max(Math.Abs(T[low, low]) + Math.Abs(T[low - 1, low - 1]), norm / n)
            )
                low--;
            if (low > 0)
                T[low, low - 1] = 0;
            if (high - low < 2)
            {
                Settle(low, high);
                (high, sweeps) = (low - 1, 0);
                continue;
            }
            if (++sweeps > 1000)
                throw new ArithmeticException("The eigenvalues of K did not converge.");

            // The shifts are the eigenvalues of the last 2 × 2 block, with odd ones now and then to break a cycle such as a permutation's.
            var (half, square) = Discriminant(high - 1);
            var shift =
                T[high, high]
                + (square < 0 ? new Complex(half, Math.Sqrt(-square)) : half - Math.CopySign(Math.Sqrt(square), half));
            if (sweeps % 10 == 0)
                shift =
                    T[high, high]
                    + Complex.FromPolarCoordinates(
                        Math.Abs(T[high, high - 1]) + Math.Abs(T[high - 1, high - 2]),
                        sweeps
                    );
            double offset = T[low, low] - shift.Real,
                below = T[low + 1, low];
            Chase(
                low,
                low,
                high,
                (offset * offset) + (shift.Imaginary * shift.Imaginary) + (T[low, low + 1] * below),
                below * (offset + (T[low + 1, low + 1] - shift.Real)),
                below * T[low + 2, low + 1]
            );
            for (int k = low + 1; k < high; k++)
            {
                Chase(k, k - 1, high, T[k, k - 1], T[k + 1, k - 1], k + 2 <= high ? T[k + 2, k - 1] : 0);
                T[k + 1, k - 1] = T[Math.Min(k + 2, high), k - 1] = 0;
            }
        }
    }

    /// <summary>The eigenvalues of a 2 × 2 block are its last entry + half ± √square.</summary>
    private (double Half, double Square) Discriminant(int k)
    {
        double half = (T[k, k] - T[k + 1, k + 1]) / 2;
        return (half, (half * half) + (T[k, k + 1] * T[k + 1, k]));
    }

    private void Settle(int low, int high)
    {
        if (low < high)
        {
            var (half, square) = Discriminant(low);
            if (square < 0)
            {
                Values[high] = Complex.Conjugate(Values[low] = new(T[high, high] + half, Math.Sqrt(-square)));
                return;
            }
            Chase(low, low, high, half + Math.CopySign(Math.Sqrt(square), half), T[high, low], 0);
            T[high, low] = 0;
        }
        (Values[low], Values[high]) = (T[low, low], T[high, high]);
    }

    /// <summary>Applies, as a similarity on rows and columns from k, the two rotations that take (x, y, z) to the first axis.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Chase(int k, int firstCol, int high, double x, double y, double z)
    {
        Mat<double> t = T,
            q = Q;
        var (c1, s1, length) = z == 0 ? (1, 0, y) : Orthogonal.Givens(y, z);
        var (c2, s2, _) = Orthogonal.Givens(x, length);
        if (z != 0)
        {
            Orthogonal.Rotate(t.Row(k + 1)[firstCol..], t.Row(k + 2)[firstCol..], c1, s1);
            Orthogonal.Rotate(q.Row(k + 1), q.Row(k + 2), c1, s1);
        }
        Orthogonal.Rotate(t.Row(k)[firstCol..], t.Row(k + 1)[firstCol..], c2, s2);
        Orthogonal.Rotate(q.Row(k), q.Row(k + 1), c2, s2);
        double[] data = t.Data;
        for (int at = t.Offset + k, last = at + (Math.Min(k + 3, high) * t.Stride); at <= last; at += t.Stride)
        {
            double first = data[at],
                second = data[at + 1];
            if (z != 0)
                (second, data[at + 2]) = ((c1 * second) + (s1 * data[at + 2]), (c1 * data[at + 2]) - (s1 * second));
            (data[at], data[at + 1]) = ((c2 * first) + (s2 * second), (c2 * second) - (s2 * first));
        }
    }
}
