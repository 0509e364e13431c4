using System.Buffers;
using System.Numerics;

namespace KoopmanNet.Numerics;

/// <summary>
/// Kˢ without eigenvectors. The whole part of s is a product of repeated squares, of K or of its Drazin inverse. The
/// fraction is a product of repeated square roots of K's Schur form, and a binomial series for what they leave.
/// </summary>
internal sealed class DefectivePower
{
    private readonly Squares forward;
    private readonly Lazy<Core> core;
    private readonly Lazy<Squares> backward;
    private readonly Lazy<Complex[][][]> roots;

    public DefectivePower(Mat<double> k, double zeroBelow)
    {
        forward = new(k);
        core = new(() => Core.Of(k, zeroBelow));
        backward = new(() => new(core.Value.DrazinInverse()));
        roots = new(() => Roots(core.Value.T));
    }

    public void Apply(double s, Span<double> result)
    {
        double whole = Math.Floor(s);
        if (whole != 0)
            (whole > 0 ? forward : backward.Value).Apply(Math.Abs(whole), result);
        if (s != whole)
            ApplyFraction(s - whole, result);
    }

    private static Complex Dot(ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b)
    {
        Complex sum = 0;
        for (int i = 0; i < a.Length; i++)
            sum += a[i] * b[i];
        return sum;
    }

    /// <summary>T, its square root, the root of that, and so on until one is near the identity.</summary>
    private static Complex[][][] Roots(Complex[][] t)
    {
        int n = t.Length;
        List<Complex[][]> all = [t];
        while (
            all.Count < 64
            && t.Select((row, i) => row.Select((value, j) => (value - (i == j ? 1 : 0)).Magnitude).Sum())
                .Any(sum => sum > 0.25)
        )
        {
            Complex[][] root = [.. t.Select(_ => new Complex[n])];
            Complex[] column = new Complex[n];
            for (int j = 0; j < n; j++)
            {
                // Both halves of a split negative eigenvalue need the same branch.
                double phase =
                    t[j][j].Phase < 0 && MatrixPower.IsNegative(t[j][j]) ? t[j][j].Phase + Math.Tau : t[j][j].Phase;
                root[j][j] = Complex.FromPolarCoordinates(Math.Sqrt(t[j][j].Magnitude), phase / 2);
                for (int i = j - 1; i >= 0; i--)
                    column[i] = root[i][j] =
                        (t[i][j] - Dot(root[i].AsSpan((i + 1)..j), column.AsSpan((i + 1)..j)))
                        / (root[i][i] + root[j][j]);
            }
            all.Add(t = root);
        }
        return [.. all];
    }

    private void ApplyFraction(double fraction, Span<double> y)
    {
        var (left, t, right) = core.Value;
        int n = t.Length;
        var rented = ArrayPool<Complex>.Shared.Rent(2 * n);
        Span<Complex> sum = rented.AsSpan(0, n),
            term = rented.AsSpan(n, n);
        for (int i = 0; i < n; i++)
        {
            sum[i] = 0;
            for (int j = 0; j < y.Length; j++)
                sum[i] += right[i][j] * y[j];
        }
        foreach (var root in roots.Value.AsSpan(1))
        {
            if ((fraction *= 2) < 1)
                continue;
            fraction--;
            for (int i = 0; i < n; i++)
                sum[i] = Dot(root[i].AsSpan(i), sum[i..]);
        }
        // The last root is within 1/4 of the identity, so 28 terms reach the last digit.
        sum.CopyTo(term);
        for (int power = 0; power < 28 && fraction > 0; power++)
        {
            for (int i = 0; i < n; i++)
                sum[i] += term[i] =
                    (Dot(roots.Value[^1][i].AsSpan(i), term[i..]) - term[i]) * ((fraction - power) / (power + 1));
        }
        for (int i = 0; i < y.Length; i++)
            y[i] = Dot(left[i], sum).Real;
        ArrayPool<Complex>.Shared.Return(rented);
    }

    /// <summary>Left · T · Right is K without its zero eigenvalues. T is upper triangular, and Right · Left = I.</summary>
    private sealed record Core(Complex[][] Left, Complex[][] T, Complex[][] Right)
    {
        public static Core Of(Mat<double> k, double zeroBelow)
        {
            var schur = new Schur(k);
            int n = k.Rows,
                kept = schur.MoveToTop(value => value.Magnitude > zeroBelow);
            Complex[][] t = schur.T,
                x = [.. Enumerable.Range(0, kept).Select(_ => new Complex[n])];
            // [I X] with T11 · X − X · T22 = T12 spans the left invariant subspace.
            for (int i = kept - 1; i >= 0; i--)
            {
                x[i][i] = 1;
                for (int j = kept; j < n; j++)
                {
                    Complex sum = t[i][j];
                    for (int m = i + 1; m < kept; m++)
                        sum -= t[i][m] * x[m][j];
                    for (int m = kept; m < j; m++)
                        sum += x[i][m] * t[m][j];
                    x[i][j] = sum / (t[i][i] - t[j][j]);
                }
            }
            Complex[][] conjugate = [.. schur.Z.Select(row => row.Select(Complex.Conjugate).ToArray())];
            return new(
                [.. schur.Z.Select(row => row[..kept])],
                [.. t.Take(kept).Select(row => row[..kept])],
                [.. x.Select(row => conjugate.Select(z => Dot(row, z)).ToArray())]
            );
        }

        public Mat<double> DrazinInverse()
        {
            var columns = new Complex[Left.Length][];
            for (int j = 0; j < columns.Length; j++)
            {
                var solved = columns[j] = new Complex[T.Length];
                for (int i = T.Length - 1; i >= 0; i--)
                    solved[i] = (Right[i][j] - Dot(T[i].AsSpan(i + 1), solved.AsSpan(i + 1))) / T[i][i];
            }
            return Mat.Build(Left.Length, Left.Length, (i, j) => Dot(Left[i], columns[j]).Real);
        }
    }

    /// <summary>A matrix, and on demand its square.</summary>
    private sealed class Squares(Mat<double> matrix)
    {
        private readonly Mat<double> matrix = matrix;
        private Squares? next;

        public void Apply(double count, Span<double> y)
        {
            using var scratch = Scratch.Open();
            var product = scratch.Take(1, y.Length).Row(0);
            for (var square = this; ; square = square.next ??= new(square.matrix * square.matrix))
            {
                if (double.IsOddInteger(count))
                {
                    Blas.Apply(square.matrix, y, product);
                    product.CopyTo(y);
                }
                if ((count = Math.Floor(count / 2)) == 0)
                    return;
            }
        }
    }
}
