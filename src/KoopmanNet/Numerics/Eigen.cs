using System.Numerics;

namespace KoopmanNet.Numerics;

/// <summary>
/// The eigendecomposition of a real matrix in real arithmetic, largest modulus first. A conjugate pair has its positive
/// member first, and its two columns of <see cref="Right"/> are the real and imaginary parts of that member's vector.
/// </summary>
internal sealed class Eigen
{
    // A basis this ill-conditioned still leaves eleven digits.
    private const double GoodCondition = 1e5;

    private readonly Lazy<(Mat<double> Left, bool IsGood)> inverse;
    private readonly Lazy<(Mat<double> Out, Mat<double> T, Mat<double> In)> triangular;

    public Eigen(Mat<double> a)
    {
        if (!a.IsFinite())
            throw new ArithmeticException("K is not finite, so it has no eigenvalues.");
        int n = a.Rows;
        // Rows such as the constant's go last, where their eigenvalue comes out exactly.
        int[] place = [.. Enumerable.Range(0, n).OrderBy(i => Enumerable.Range(0, n).All(j => j == i || a[i, j] == 0))];
        var balanced = Mat.Build(n, n, (i, j) => a[place[i], place[j]]);
        double[] scale = Balance(balanced);
        var schur = new RealSchur(balanced);
        Complex[] values = schur.Values;
        int[] order =
        [
            .. Enumerable
                .Range(0, n)
                .Where(i => values[i].Imaginary >= 0)
                .OrderByDescending(i => values[i].Magnitude)
                .ThenByDescending(i => values[i].Real)
                .SelectMany(i => values[i].Imaginary > 0 ? new[] { i, i + 1 } : [i]),
        ];
        Values = [.. order.Select(i => values[i])];

        var unsorted = schur.Eigenvectors();
        var vectors = Mat.Build(n, n, (j, i) => unsorted[order[j], i]);
        foreach (var (at, width) in Blocks())
            vectors
                .RowRange(at, width)
                .Times(1 / vectors.RowRange(at, width).Norm())
                .CopyTo(vectors.RowRange(at, width));
        var basis = vectors.Transposed();
        int[] home = [.. Enumerable.Range(0, n).OrderBy(i => place[i])];
        Right = Mat.Build(n, n, (i, j) => basis[home[i], j] * scale[home[i]]);
        inverse = new(() =>
        {
            var left = basis.Inverse();
            bool good = left.Norm() < GoodCondition;
            if (!left.IsFinite() && basis.IsFinite())
                left = Svd.Of(basis).PseudoInverse();
            return (Mat.Build(n, n, (i, j) => left[i, home[j]] / scale[home[j]]), good);
        });
        triangular = new(() =>
            (
                Mat.Build(n, n, (i, j) => schur.Q[j, home[i]] * scale[home[i]]),
                Mat.Build(n, n, (i, j) => j >= i || (j == i - 1 && values[i].Imaginary < 0) ? schur.T[i, j] : 0),
                Mat.Build(n, n, (i, j) => schur.Q[i, home[j]] / scale[home[j]])
            )
        );
        double size = Math.Min(1, balanced.Norm());
        ZeroBelow = Math.Max(1e-7 * size, 4 * Scatter(0, size));
    }

    public Complex[] Values { get; }

    public Mat<double> Right { get; }

    /// <summary>The inverse of <see cref="Right"/>, or its pseudo-inverse where it has none.</summary>
    public Mat<double> Left => inverse.Value.Left;

    /// <summary>Whether the eigenvectors are a basis that is safe to compute in.</summary>
    public bool IsGoodBasis => inverse.Value.IsGood;

    /// <summary>The modulus up to which an eigenvalue counts as zero. Rounding moves a double zero by about 1e-8.</summary>
    public double ZeroBelow { get; }

    /// <summary>A = Out · T · In, where T is the real Schur form of the balanced A, and In is the inverse of Out.</summary>
    public (Mat<double> Out, Mat<double> T, Mat<double> In) Triangular => triangular.Value;

    /// <summary>
    /// How far rounding has scattered a defective eigenvalue at <paramref name="centre"/>, or 0 if there is none. One of
    /// multiplicity m moves by the m-th root of the rounding error, but the power sums of its parts stay that small.
    /// </summary>
    public double Scatter(double centre, double size = 1)
    {
        Complex[] nearest =
        [
            .. Values.Select(value => (value - centre) / size).OrderBy(offset => offset.Magnitude).Take(8),
        ];
        int parts = Enumerable
            .Range(1, nearest.Length)
            .LastOrDefault(m =>
                nearest[m - 1].Magnitude < 0.02
                && Enumerable
                    .Range(1, m)
                    .All(power =>
                        nearest
                            .Take(m)
                            .Aggregate(Complex.Zero, (sum, offset) => sum + Complex.Pow(offset, power))
                            .Magnitude < 1e-12
                    )
            );
        return parts > 1 && !IsGoodBasis ? size * nearest[parts - 1].Magnitude : 0;
    }

    /// <summary>The start and width of each real eigenvalue and each conjugate pair.</summary>
    public IEnumerable<(int At, int Width)> Blocks() =>
        Enumerable
            .Range(0, Values.Length)
            .Where(i => Values[i].Imaginary >= 0)
            .Select(i => (i, Values[i].Imaginary > 0 ? 2 : 1));

    /// <summary>Scales rows and columns by powers of two until their lengths match, so that units cost no digits.</summary>
    private static double[] Balance(Mat<double> a)
    {
        int n = a.Rows;
        double[] scale = [.. Enumerable.Repeat(1.0, n)];
        bool changed = true;
        for (int sweep = 0; changed && sweep < 100; sweep++)
        {
            changed = false;
            for (int i = 0; i < n; i++)
            {
                // The diagonal counts, which stops rounding errors in a triangular matrix from being blown up.
                double row = a.RowRange(i, 1).Norm(),
                    column = a.ColRange(i, 1).Norm();
                if (
                    row == 0
                    || column == 0
                    || !double.IsFinite(row / column)
                    || (row < 16 * column && column < 16 * row)
                )
                    continue;
                double factor = Math.ScaleB(1, (int)Math.Round(Math.Log2(row / column) / 2));
                for (int j = 0; j < n; j++)
                {
                    a[i, j] /= factor;
                    a[j, i] *= factor;
                }
                (scale[i], changed) = (scale[i] * factor, true);
            }
        }
        return scale;
    }
}
