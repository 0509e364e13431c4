using System.Buffers;
using System.Numerics;

namespace KoopmanNet.Numerics;

/// <summary>
/// K^f for 0 &lt; f &lt; 1, from the triangular form T of K's invertible part. T^f is the product of those of √T, √√T,
/// … whose bit is set in f. The last root is near the identity, so a binomial series gives the rest.
/// </summary>
internal sealed class FractionalPower
{
    private const int MostRoots = 63;

    // The last root is this close to the identity, so that this many terms of the series reach the last digit.
    private const double NearIdentity = 0.25;
    private const int SeriesTerms = 28;

    private readonly InvertiblePart part;
    private readonly List<Complex[][]> roots = [];

    // T itself, where that is near the identity already.
    private readonly Complex[][] lastRoot;

    public FractionalPower(InvertiblePart part)
    {
        this.part = part;
        lastRoot = part.T;
        while (roots.Count < MostRoots && IsFarFromIdentity(lastRoot))
        {
            lastRoot = SquareRoot(lastRoot);
            roots.Add(lastRoot);
        }
    }

    /// <summary>y ← the real part of K^f · y.</summary>
    public void Apply(double fraction, Span<double> y)
    {
        int size = part.T.Length;
        var rented = ArrayPool<Complex>.Shared.Rent(2 * size);
        var coordinates = rented.AsSpan(0, size);
        for (int i = 0; i < size; i++)
        {
            coordinates[i] = 0;
            for (int j = 0; j < y.Length; j++)
                coordinates[i] += part.DualBasis[i][j] * y[j];
        }

        // Each doubling brings the next bit of the fraction before the point.
        foreach (var root in roots)
        {
            fraction *= 2;
            if (fraction < 1)
                continue;
            fraction--;
            for (int i = 0; i < size; i++)
                coordinates[i] = RowTimes(root, i, coordinates);
        }
        if (fraction > 0)
            ApplyBinomialSeries(fraction, coordinates, term: rented.AsSpan(size, size));

        for (int i = 0; i < y.Length; i++)
            y[i] = Algebra.Dot(part.Basis[i], coordinates).Real;
        ArrayPool<Complex>.Shared.Return(rented);
    }

    /// <summary>
    /// The real part of log K. With R the last of s roots, log T = 2ˢ · log R, and log R = −Σₚ (I − R)ᵖ / p.
    /// </summary>
    public Mat<double> Logarithm()
    {
        int side = part.Basis.Length;
        var logarithm = new Mat<double>(side, side);
        Cores.For(side, column =>
        {
            Complex[] term = [.. part.DualBasis.Select(row => row[column])];
            var sum = new Complex[term.Length];
            for (int power = 1; power <= SeriesTerms; power++)
            {
                for (int i = 0; i < term.Length; i++)
                {
                    term[i] -= RowTimes(lastRoot, i, term);
                    sum[i] -= term[i] / power;
                }
            }
            for (int i = 0; i < side; i++)
                logarithm[i, column] = Math.ScaleB(Algebra.Dot(part.Basis[i], sum).Real, roots.Count);
        });
        return logarithm;
    }

    /// <summary>
    /// Entry i of triangle · x. It reads no earlier entry, so a product may overwrite x from the top.
    /// </summary>
    private static Complex RowTimes(Complex[][] triangle, int i, ReadOnlySpan<Complex> x) =>
        Algebra.Dot(triangle[i].AsSpan(i), x[i..]);

    /// <summary>Whether the ∞-norm of T − I is too large for the series.</summary>
    private static bool IsFarFromIdentity(Complex[][] t)
    {
        for (int i = 0; i < t.Length; i++)
        {
            double rowSum = 0;
            for (int j = 0; j < t.Length; j++)
                rowSum += (t[i][j] - (i == j ? 1 : 0)).Magnitude;
            if (rowSum > NearIdentity)
                return true;
        }
        return false;
    }

    /// <summary>
    /// The triangular R with R² = T (Björck and Hammarling, 1983): Rⱼⱼ = √Tⱼⱼ, and going up each column,
    /// Rᵢⱼ = (Tᵢⱼ − Σₖ Rᵢₖ · Rₖⱼ) / (Rᵢᵢ + Rⱼⱼ), over k between i and j.
    /// </summary>
    private static Complex[][] SquareRoot(Complex[][] t)
    {
        int size = t.Length;
        Complex[][] root = [.. t.Select(_ => new Complex[size])];
        var column = new Complex[size];
        for (int j = 0; j < size; j++)
        {
            root[j][j] = SquareRoot(t[j][j]);
            for (int i = j - 1; i >= 0; i--)
            {
                var between = (i + 1)..j;
                var known = Algebra.Dot(root[i].AsSpan(between), column.AsSpan(between));
                column[i] = (t[i][j] - known) / (root[i][i] + root[j][j]);
                root[i][j] = column[i];
            }
        }
        return root;
    }

    /// <summary>
    /// The principal root, except that both halves of a split negative eigenvalue get the same branch.
    /// </summary>
    private static Complex SquareRoot(Complex value)
    {
        bool justBelowTheCut = value.Phase < 0 && MatrixPower.IsNegative(value);
        double phase = justBelowTheCut ? value.Phase + Math.Tau : value.Phase;
        return Complex.FromPolarCoordinates(Math.Sqrt(value.Magnitude), phase / 2);
    }

    /// <summary>x ← R^f · x = Σₚ (f choose p) · (R − I)ᵖ · x, for the last root R.</summary>
    private void ApplyBinomialSeries(double fraction, Span<Complex> x, Span<Complex> term)
    {
        x.CopyTo(term);
        for (int power = 0; power < SeriesTerms; power++)
        {
            double coefficientRatio = (fraction - power) / (power + 1);
            for (int i = 0; i < x.Length; i++)
            {
                term[i] = (RowTimes(lastRoot, i, term) - term[i]) * coefficientRatio;
                x[i] += term[i];
            }
        }
    }
}
