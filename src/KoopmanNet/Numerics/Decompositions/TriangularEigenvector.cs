using System.Numerics;
using System.Runtime.CompilerServices;

namespace KoopmanNet.Numerics;

/// <summary>
/// One eigenvector of a real Schur form T, found from (λ · I − T) · x = 0 by back substitution. The entries below λ's
/// own block are zero, and each row above it gives xᵢ = (Σₖ Tᵢₖ · xₖ) / (λ − Tᵢᵢ), over k > i.
/// </summary>
internal readonly ref struct TriangularEigenvector
{
    // Near a repeated eigenvalue the entries grow fast. Past this size the vector is scaled down.
    private const double RescaleAbove = 1e30;

    private const int VectorsInPiece = 128;

    private readonly Mat<double> t;
    private readonly Complex[] values;
    private readonly Complex value;
    private readonly double roundingError;
    private readonly Span<double> real;
    private readonly Span<double> imaginary;

    // The rows of λ's own block.
    private readonly int start;
    private readonly int end;

    private TriangularEigenvector(RealSchur schur, int index, Span<double> real, Span<double> imaginary)
    {
        t = schur.T;
        values = schur.Values;
        value = values[index];
        roundingError = Math.Max(Svd.Epsilon * schur.Norm, 1e-150);
        this.real = real;
        this.imaginary = imaginary;
        start = index;
        end = index + (value.Imaginary > 0 ? 2 : 1);
    }

    /// <summary>The eigenvectors of T, laid out as in <see cref="RealSchur.Eigenvectors"/>.</summary>
    public static Mat<double> AllOf(RealSchur schur)
    {
        int side = schur.Values.Length;
        var vectors = new Mat<double>(side, side);
        Cores.ForRanges(side, VectorsInPiece, SolvePiece);
        return vectors;

        void SolvePiece(int first, int count)
        {
            double[] zeros = new double[side];
            for (int i = first; i < first + count; i++)
            {
                if (schur.Values[i].Imaginary > 0)
                    new TriangularEigenvector(schur, i, vectors.Row(i), vectors.Row(i + 1)).Solve();
                else if (schur.Values[i].Imaginary == 0)
                    new TriangularEigenvector(schur, i, vectors.Row(i), zeros).Solve();
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Solve()
    {
        SolveOwnBlock();
        int last = start - 1;
        while (last >= 0)
        {
            bool isPair = values[last].Imaginary < 0;
            int first = isPair ? last - 1 : last;
            if (isPair)
                SolvePair(first, last);
            else
                SetEntry(last, KnownSum(last, last + 1), Shifted(last, last));

            double size =
                Math.Abs(real[first]) + Math.Abs(imaginary[first]) + Math.Abs(real[last]) + Math.Abs(imaginary[last]);
            if (size > RescaleAbove)
            {
                Blas.Scale(real, real, 1 / size);
                Blas.Scale(imaginary, imaginary, 1 / size);
            }
            last = first - 1;
        }
    }

    /// <summary>1 for a real eigenvalue. A pair's block [a b; c d] has the eigenvector (b, λ − a).</summary>
    private void SolveOwnBlock()
    {
        if (value.Imaginary == 0)
        {
            real[start] = 1;
            return;
        }
        double a = t[start, start];
        double b = t[start, start + 1];
        double length = Math.Abs(b) + (value - a).Magnitude;
        real[start] = b / length;
        real[start + 1] = (value.Real - a) / length;
        imaginary[start + 1] = value.Imaginary / length;
    }

    /// <summary>
    /// Solves the two rows of another pair's block by elimination with complete pivoting. Cramer's rule would be
    /// unstable where the block is nearly singular.
    /// </summary>
    private void SolvePair(int first, int last)
    {
        int pivotRow = first;
        int pivotCol = first;
        for (int row = first; row <= last; row++)
        {
            for (int col = first; col <= last; col++)
            {
                if (Shifted(row, col).Magnitude > Shifted(pivotRow, pivotCol).Magnitude)
                {
                    pivotRow = row;
                    pivotCol = col;
                }
            }
        }
        int otherRow = first + last - pivotRow;
        int otherCol = first + last - pivotCol;

        var pivot = Shifted(pivotRow, pivotCol);
        var besidePivot = Shifted(pivotRow, otherCol);
        var multiplier = Shifted(otherRow, pivotCol) / pivot;
        var pivotSum = KnownSum(pivotRow, last + 1);
        var eliminatedSum = KnownSum(otherRow, last + 1) - (multiplier * pivotSum);
        var eliminatedEntry = Shifted(otherRow, otherCol) - (multiplier * besidePivot);
        var other = SetEntry(otherCol, eliminatedSum, eliminatedEntry);
        SetEntry(pivotCol, pivotSum - (besidePivot * other), pivot);
    }

    /// <summary>An entry of λ · I − T.</summary>
    private Complex Shifted(int row, int col) => (row == col ? value : 0) - t[row, col];

    /// <summary>Σₖ T[row, k] · xₖ over the entries that are known.</summary>
    private Complex KnownSum(int row, int firstKnown)
    {
        var coefficients = t.Row(row)[firstKnown..end];
        double realPart = Blas.Dot<double>(coefficients, real[firstKnown..end]);
        double imaginaryPart = Blas.Dot<double>(coefficients, imaginary[firstKnown..end]);
        return new(realPart, imaginaryPart);
    }

    private Complex SetEntry(int i, Complex numerator, Complex denominator)
    {
        // Where both are rounding error, λ is repeated and has vectors to spare. A zero keeps them apart.
        bool undetermined = numerator.Magnitude + denominator.Magnitude < 16 * roundingError;
        var divisor = denominator.Magnitude < roundingError ? roundingError : denominator;
        var entry = undetermined ? 0 : numerator / divisor;
        real[i] = entry.Real;
        imaginary[i] = entry.Imaginary;
        return entry;
    }
}
