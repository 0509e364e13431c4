using System.Numerics;
using System.Runtime.CompilerServices;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// Tracks the eigenvectors of a running covariance by orthogonal iteration. The covariance is held in the basis itself,
/// where it is nearly diagonal, so float32 resolves eigenvalues that are 1e-12 of the largest. A side too long to be
/// worth its cubic cost has no rows, and stands for the identity.
/// </summary>
internal sealed class Eigenbasis<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int LongestSide = 320;

    private readonly Mat<T> vectors,
        covariance,
        work,
        gram,
        overlaps;
    private readonly int size;

    public Eigenbasis(Mat<T> vectors, Mat<T> covariance)
    {
        (this.vectors, this.covariance, size) = (vectors, covariance, vectors.Rows);
        var scratch = new Packed<T>([Shape(size), Shape(size), Shape(size), Shape(size), (1, vectors.Cols)]).Matrices;
        (Turn, TurnTransposed, work, gram, overlaps) = (scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]);
        Order = new int[size];
        for (int i = 0; i < size; i++)
            vectors[i, i] = T.One;
    }

    /// <summary>The last refresh's rotation: a row for each new vector, in the old basis.</summary>
    public Mat<T> Turn { get; }

    public Mat<T> TurnTransposed { get; }

    /// <summary>The old vector that each new one grew from.</summary>
    public int[] Order { get; }

    public static int Padded(int length) => length <= 8 ? (length + 3) & ~3 : (length + 15) & ~15;

    public static (int Rows, int Cols) Shape(int side) => side > LongestSide ? (0, 0) : (side, Padded(side));

    /// <summary>target = Q·x, where Q has a row for each eigenvector.</summary>
    public void Into(in Mat<T> x, in Mat<T> target)
    {
        if (size == 0)
            x.CopyTo(target);
        else
            Blas.Multiply(vectors.ColRange(0, size), x, target);
    }

    /// <summary>target = Qᵀ·x.</summary>
    public void OutOf(in Mat<T> x, in Mat<T> target)
    {
        if (size == 0)
            x.CopyTo(target);
        else
            Blas.TransposeMultiply(vectors.ColRange(0, size), x, target);
    }

    /// <summary>target = x·Q.</summary>
    public void OutOfFromRight(in Mat<T> x, in Mat<T> target)
    {
        if (size == 0)
            x.CopyTo(target);
        else
            Blas.Multiply(x.ColRange(0, size), vectors, target);
    }

    /// <summary>Fades the covariance, and adds g·gᵀ for a g in this basis.</summary>
    public void Observe(in Mat<T> g, in Mat<T> transposed, double fade)
    {
        if (size == 0)
            return;
        Blas.Scale(covariance.Flat(0, size), covariance.Flat(0, size), T.CreateTruncating(fade));
        Blas.Multiply(g, transposed, covariance, add: true);
    }

    /// <summary>One round of orthogonal iteration, largest eigenvalue first. Returns whether the basis turned.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Refresh()
    {
        if (size == 0)
            return false;
        SortByVariance();
        T floor = (covariance[Order[0], Order[0]] * T.CreateTruncating(1e-14)) + T.CreateTruncating(1e-30);
        for (int i = 0; i < size; i++)
        {
            // A slightly heavier diagonal makes the covariance definite, so a vector that no gradient has touched stays put.
            int old = Order[i];
            Blas.Scale(Turn.Row(i), covariance.Row(old), T.One / T.Max(covariance[old, old], floor));
            Turn[i, old] = T.CreateTruncating(1.001);
            if (!Orthonormalise(i))
                return false;
        }
        var turn = Turn.ColRange(0, size);
        Blas.Multiply(covariance.ColRange(0, size), TurnTransposed, work);
        Blas.Multiply(turn, work, covariance);
        Blas.Multiply(turn, vectors, work);

        // A Newton step towards orthogonality, Q ← 1.5·Q − 0.5·Q·QᵀQ, so that rounding does not pile up over a long run.
        Blas.TransposeMultiply(work.ColRange(0, size), work, gram);
        Blas.Multiply(work.ColRange(0, size), gram, vectors);
        Blas.Combine(
            vectors.Flat(0, size),
            T.CreateTruncating(1.5),
            work.Flat(0, size),
            T.CreateTruncating(-0.5),
            vectors.Flat(0, size)
        );
        return true;
    }

    // An insertion sort, because the order hardly changes between refreshes.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SortByVariance()
    {
        for (int i = 0; i < size; i++)
        {
            int at = i;
            for (; at > 0 && covariance[Order[at - 1], Order[at - 1]] < covariance[i, i]; at--)
                Order[at] = Order[at - 1];
            Order[at] = i;
        }
    }

    /// <summary>Classical Gram-Schmidt of one row of the turn against those above it, repeated until a pass cancels little.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Orthonormalise(int i)
    {
        const int MostPasses = 5;
        var row = Turn.RowRange(i, 1);
        Span<T> values = row.Row(0),
            amounts = overlaps.Row(0);
        T square = Blas.Dot<T>(values, values);
        for (int pass = 0; i > 0; pass++)
        {
            if (pass == MostPasses)
                return false;
            Blas.Multiply(
                row.ColRange(0, size),
                TurnTransposed.ColRange(0, Padded(i)),
                overlaps.ColRange(0, Padded(i))
            );
            Blas.Scale(amounts, amounts, -T.One);
            Blas.Multiply(overlaps.ColRange(0, i), Turn.RowRange(0, i), row, add: true);
            (T before, square) = (square, Blas.Dot<T>(values, values));
            if (square + square > before)
                break;
        }
        if (!T.IsNormal(square))
            return false;
        T factor = T.One / T.Sqrt(square);
        for (int j = 0; j < size; j++)
            TurnTransposed[j, i] = values[j] *= factor;
        return true;
    }
}
