namespace KoopmanNet.Numerics;

/// <summary>
/// The thin SVD by bidiagonalisation and shifted QR. The singular vectors are held as rows, so that every step is
/// vectorised. MathNet's managed SVD is scalar, always makes the full U, and took most of a large dictionary's fit.
/// </summary>
internal sealed class GolubKahan
{
    private readonly Mat<double> ut,
        vt;
    private readonly double[] diagonal,
        upper;

    /// <summary>Overwrites a matrix that has at least as many rows as columns, and entries of about 1 at most.</summary>
    private GolubKahan(Mat<double> a)
    {
        int m = a.Rows,
            n = a.Cols;
        (diagonal, upper, ut, vt) = (
            new double[n],
            new double[n],
            Mat.Build(n, m, (i, j) => i == j ? 1 : 0),
            Mat.Identity(n)
        );
        var left = new Mat<double>(n, m);
        double[] leftTaus = new double[n],
            rightTaus = new double[n];
        for (int k = 0; k < n; k++)
        {
            var v = left.Block(k, 1, k, m - k);
            Blas.Transpose(a.Block(k, m - k, k, 1), v);
            (leftTaus[k], diagonal[k]) = Orthogonal.Reflector(v.Row(0));
            if (k == n - 1)
                break;
            Orthogonal.ReflectColumns(a.Block(k, m - k, k + 1, n - k - 1), v, leftTaus[k]);
            (rightTaus[k], upper[k]) = Orthogonal.Reflector(a.Row(k)[(k + 1)..]);
            Orthogonal.ReflectRows(a.Block(k + 1, m - k - 1, k + 1, n - k - 1), a.Row(k)[(k + 1)..], rightTaus[k]);
        }
        for (int k = n - 1; k >= 0; k--)
        {
            Orthogonal.ReflectRows(ut.Block(k, n - k, k, m - k), left.Row(k)[k..], leftTaus[k]);
            Orthogonal.ReflectRows(vt.Block(k + 1, n - k - 1, k + 1, n - k - 1), a.Row(k)[(k + 1)..], rightTaus[k]);
        }
    }

    public static Svd Of(Mat<double> a)
    {
        bool wide = a.Rows < a.Cols;
        var tall = wide ? a.Transposed() : a.Copy();
        double scale = tall.Data.Max(Math.Abs) is var largest and > 1e-300 ? Math.ScaleB(1, Math.ILogB(largest)) : 1;
        var work = new GolubKahan(tall.Times(1 / scale));
        work.Iterate();
        double[] values = work.diagonal;
        int[] order = [.. Enumerable.Range(0, values.Length).OrderByDescending(i => Math.Abs(values[i]))];
        var u = Mat.Build(tall.Rows, order.Length, (i, j) => work.ut[order[j], i]);
        var v = Mat.Build(tall.Cols, order.Length, (i, j) =>
            values[order[j]] < 0 ? -work.vt[order[j], i] : work.vt[order[j], i]
        );
        return new(wide ? v : u, [.. order.Select(i => scale * Math.Abs(values[i]))], wide ? u : v);
    }

    private void Iterate()
    {
        double tiny = Svd.Epsilon * Svd.Epsilon;
        for (int high = diagonal.Length - 1, sweeps = 0; high > 0; )
        {
            int low = high;
            while (
                low > 0
                && Math.Abs(upper[low - 1])
                    > tiny + (Svd.Epsilon * (Math.Abs(diagonal[low - 1]) + Math.Abs(diagonal[low])))
            )
                low--;
            if (low > 0)
                upper[low - 1] = 0;
            if (low == high)
            {
                (high, sweeps) = (high - 1, 0);
                continue;
            }
            if (++sweeps > 1000)
                throw new ArithmeticException("A singular value decomposition did not converge.");
            int zero = high - 1;
            while (
                zero >= low
                && Math.Abs(diagonal[zero])
                    > Svd.Epsilon * (Math.Abs(upper[zero]) + (zero > low ? Math.Abs(upper[zero - 1]) : 0))
            )
                zero--;
            if (zero >= low)
                Split(zero, high);
            else
                Sweep(low, high);
        }
    }

    /// <summary>Clears the row of a zero on the diagonal, which a sweep could not pass.</summary>
    private void Split(int zero, int high)
    {
        double loose = upper[zero];
        diagonal[zero] = upper[zero] = 0;
        for (int k = zero + 1; k <= high; k++)
        {
            (double c, double s, diagonal[k]) = Orthogonal.Givens(diagonal[k], loose);
            (loose, upper[k]) = (-s * upper[k], c * upper[k]);
            Orthogonal.Rotate(ut.Row(k), ut.Row(zero), c, s);
        }
    }

    /// <summary>One QR step on BᵀB with Wilkinson's shift, done on B itself.</summary>
    private void Sweep(int low, int high)
    {
        double[] d = diagonal,
            e = upper;
        double last = (d[high] * d[high]) + (e[high - 1] * e[high - 1]),
            off = d[high - 1] * e[high - 1];
        double half = ((d[high - 1] * d[high - 1]) + (high - 1 > low ? e[high - 2] * e[high - 2] : 0) - last) / 2;
        double shift = last - (off * off / (half + Math.CopySign(double.Hypot(half, off), half)));
        double x = (d[low] * d[low]) - shift,
            y = d[low] * e[low];
        for (int k = low; k < high; k++)
        {
            var (c, s, length) = Orthogonal.Givens(x, y);
            if (k > low)
                e[k - 1] = length;
            (x, e[k], y, d[k + 1]) = ((c * d[k]) + (s * e[k]), (c * e[k]) - (s * d[k]), s * d[k + 1], c * d[k + 1]);
            Orthogonal.Rotate(vt.Row(k), vt.Row(k + 1), c, s);
            (c, s, d[k]) = Orthogonal.Givens(x, y);
            (x, d[k + 1], y, e[k + 1]) = (
                (c * e[k]) + (s * d[k + 1]),
                (c * d[k + 1]) - (s * e[k]),
                s * e[k + 1],
                c * e[k + 1]
            );
            Orthogonal.Rotate(ut.Row(k), ut.Row(k + 1), c, s);
        }
        e[high - 1] = x;
    }
}
