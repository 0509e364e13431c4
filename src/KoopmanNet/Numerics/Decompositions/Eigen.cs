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

    // What counts as one defective eigenvalue that rounding has split: how many parts, how far from their centre, and
    // how small the sums of their powers.
    private const int MostParts = 8;
    private const double WidestScatter = 0.02;
    private const double NegligiblePowerSum = 1e-12;

    private readonly Balancing balancing;
    private readonly RealSchur schur;
    private readonly Lazy<(Mat<double> Left, bool IsGood)> inverse;
    private readonly Lazy<SchurForm> schurForm;

    public Eigen(Mat<double> a)
    {
        if (!a.IsFinite())
            throw new ArithmeticException("K is not finite, so it has no eigenvalues.");
        balancing = new(a);
        schur = RealSchur.Of(balancing.Matrix);
        int[] order = ByFallingModulus(schur.Values);
        Values = [.. order.Select(i => schur.Values[i])];

        var basis = UnitColumns(schur.Eigenvectors(), order);
        Right = balancing.RestoreColumns(basis);
        inverse = new(() => Invert(basis, order));
        schurForm = new(MakeSchurForm);

        double size = Math.Min(1, schur.Norm);
        ZeroBelow = Math.Max(1e-7 * size, 4 * Scatter(0, size));
    }

    public Complex[] Values { get; }

    /// <summary>The eigenvectors, as columns.</summary>
    public Mat<double> Right { get; }

    /// <summary>The inverse of <see cref="Right"/>, or its pseudo-inverse where it has none.</summary>
    public Mat<double> Left => inverse.Value.Left;

    /// <summary>Whether the eigenvectors are a basis that is safe to compute in.</summary>
    public bool IsGoodBasis => inverse.Value.IsGood;

    /// <summary>The modulus up to which an eigenvalue counts as zero. Rounding moves a double zero by 1e-8.</summary>
    public double ZeroBelow { get; }

    /// <summary>What to compute in where the eigenvectors are no good basis.</summary>
    public SchurForm Schur => schurForm.Value;

    /// <summary>
    /// How far rounding has scattered a defective eigenvalue at <paramref name="centre"/>, or 0 if there is none. One
    /// of multiplicity m splits into m parts at the m-th root of the rounding error. Yet the sums Σ (λ − centre)ᵖ over
    /// those parts stay at the rounding error for p = 1 to m, which tells them from distinct eigenvalues.
    /// </summary>
    public double Scatter(double centre, double size = 1)
    {
        var offsets = Values.Select(value => (value - centre) / size);
        Complex[] nearest = [.. offsets.OrderBy(offset => offset.Magnitude).Take(MostParts)];
        for (int parts = nearest.Length; parts > 1; parts--)
        {
            double radius = nearest[parts - 1].Magnitude;
            if (radius < WidestScatter && PowerSumsVanish(nearest[..parts]))
                return IsGoodBasis ? 0 : size * radius;
        }
        return 0;
    }

    /// <summary>The start and width of each real eigenvalue and each conjugate pair.</summary>
    public IEnumerable<(int At, int Width)> Blocks() => Blocks(Values);

    private static IEnumerable<(int At, int Width)> Blocks(Complex[] values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (values[i].Imaginary >= 0)
                yield return (i, values[i].Imaginary > 0 ? 2 : 1);
        }
    }

    /// <summary>The order that sorts the eigenvalues and keeps each pair together.</summary>
    private static int[] ByFallingModulus(Complex[] values) =>
        [
            .. Blocks(values)
                .OrderByDescending(block => values[block.At].Magnitude)
                .ThenByDescending(block => values[block.At].Real)
                .SelectMany(block => Enumerable.Range(block.At, block.Width)),
        ];

    private static bool PowerSumsVanish(Complex[] offsets)
    {
        for (int power = 1; power <= offsets.Length; power++)
        {
            var sum = Complex.Zero;
            foreach (var offset in offsets)
                sum += Complex.Pow(offset, power);
            if (!(sum.Magnitude < NegligiblePowerSum))
                return false;
        }
        return true;
    }

    /// <summary>Sorts eigenvectors that are given as rows, and returns them as columns of length 1.</summary>
    private Mat<double> UnitColumns(Mat<double> unsorted, int[] order)
    {
        var rows = new Mat<double>(unsorted.Rows, unsorted.Cols);
        foreach (var (at, width) in Blocks())
        {
            var vector = unsorted.RowRange(order[at], width);
            vector.Times(1 / vector.Norm()).CopyTo(rows.RowRange(at, width));
        }
        return rows.Transposed();
    }

    private (Mat<double> Left, bool IsGood) Invert(Mat<double> basis, int[] order)
    {
        // The columns have length 1, so the norm of the inverse measures the condition.
        var left = basis.Inverse();
        bool isGood = left.Norm() < GoodCondition;
        if (!isGood && Values.Contains(0) && basis.IsFinite())
            left = LeftVectorsOneByOne(basis, order);
        else if (!left.IsFinite() && basis.IsFinite())
            left = Svd.Of(basis).PseudoInverse();
        return (balancing.RestoreRows(left), isGood);
    }

    /// <summary>
    /// A shift register has a multiple zero eigenvalue with a single eigenvector, which ruins every row of the inverse.
    /// So each eigenvalue that stands apart gets its own left eigenvector l, scaled so that l · w = 1. The others share
    /// what those leave of a vector, by a pseudo-inverse.
    /// </summary>
    private Mat<double> LeftVectorsOneByOne(Mat<double> basis, int[] order)
    {
        const double WorstCondition = 1e10;
        int side = Values.Length;
        var unsorted = schur.LeftEigenvectors();
        var left = new Mat<double>(side, side);
        List<int> defective = [];
        foreach (var (at, width) in Blocks())
        {
            var vectors = unsorted.RowRange(order[at], width);
            var scaled = (vectors * basis.ColRange(at, width)).Inverse() * vectors;
            if (Values[at] != 0 && scaled.Norm() < WorstCondition)
                scaled.CopyTo(left.RowRange(at, width));
            else
                defective.AddRange(Enumerable.Range(at, width));
        }

        var remainder = Mat.Identity(side).Minus(basis * left);
        var shared = Svd.Of(basis.Columns([.. defective])).PseudoInverse() * remainder;
        foreach (var (i, row) in defective.Index())
            shared.Row(i).CopyTo(left.Row(row));
        return left;
    }

    private SchurForm MakeSchurForm()
    {
        int side = Values.Length;
        var t = Mat.Build(side, side, (i, j) => j >= i || IsInsidePair(i, j) ? schur.T[i, j] : 0);
        return new(balancing.RestoreColumns(schur.Q.Transposed()), t, balancing.RestoreRows(schur.Q));

        bool IsInsidePair(int row, int col) => col == row - 1 && schur.Values[row].Imaginary < 0;
    }

    /// <summary>A = Basis · T · InverseBasis, where T is the real Schur form of the balanced A.</summary>
    internal sealed record SchurForm(Mat<double> Basis, Mat<double> T, Mat<double> InverseBasis);
}
