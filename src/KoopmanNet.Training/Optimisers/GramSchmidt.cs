using System.Numerics;
using System.Runtime.CompilerServices;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// Makes the rows of a square matrix orthonormal, in their order and without allocating, by classical Gram-Schmidt. A
/// pass that cancels half of a row's squared length has lost digits, and is repeated (Daniel, Gragg, Kaufman and
/// Stewart, 1976). A large matrix goes in blocks of rows, so that most of the work is in matrix products.
/// </summary>
internal sealed class GramSchmidt<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int MostPasses = 5;

    // A block starts on a whole vector of the transpose's rows.
    private const int UsualBlock = 16;

    // A smaller matrix is quicker as one block.
    private const int SmallestBlocked = 96;

    private readonly int size;
    private readonly int blockRows;
    private readonly Mat<T> rows;
    private readonly Mat<T> transposed;

    // Work space: a block's products with earlier rows, and its squared lengths before a pass.
    private readonly Mat<T> overlaps;
    private readonly T[] lengthsBefore;

    /// <param name="rows">The matrix, with its rows padded as by <see cref="Eigenbasis{T}.Padded"/>.</param>
    /// <param name="transposed">Takes the transpose of the result, and has the same shape.</param>
    public GramSchmidt(Mat<T> rows, Mat<T> transposed)
    {
        this.rows = rows;
        this.transposed = transposed;
        size = rows.Rows;
        blockRows = size < SmallestBlocked ? size : UsualBlock;
        overlaps = Mat.Aligned<T>(UsualBlock, rows.Cols);
        lengthsBefore = new T[blockRows];
    }

    /// <summary>Returns false, and leaves the rows half done, if they have no full rank.</summary>
    public bool TryOrthonormalise()
    {
        for (int first = 0; first < size; first += blockRows)
        {
            if (!TryBlock(first, Math.Min(blockRows, size - first)))
                return false;
        }
        return true;
    }

    private static bool KeptHalf(T squaredLength, T before) => squaredLength + squaredLength > before;

    /// <summary>A pass takes the earlier blocks out of this one, and then makes its own rows orthonormal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryBlock(int first, int count)
    {
        for (int pass = 0; pass < MostPasses; pass++)
        {
            for (int i = 0; i < count; i++)
                lengthsBefore[i] = SquaredLength(first + i);
            if (first > 0)
                SubtractProjection(rows.RowRange(first, count), from: 0, end: first);

            bool keptDigits = true;
            for (int i = 0; i < count; i++)
            {
                if (!TryRow(first + i, first, out T squaredLength))
                    return false;
                keptDigits &= KeptHalf(squaredLength, lengthsBefore[i]);
            }
            if (first == 0 || keptDigits)
                return true;
        }
        return false;
    }

    /// <summary>Makes a row orthonormal to those above it in its block, and gives its squared length till then.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryRow(int index, int firstOfBlock, out T squaredLength)
    {
        squaredLength = SquaredLength(index);
        bool isOrthogonal = index == firstOfBlock;
        for (int pass = 0; pass < MostPasses && !isOrthogonal; pass++)
        {
            T before = squaredLength;
            SubtractProjection(rows.RowRange(index, 1), firstOfBlock, end: index);
            squaredLength = SquaredLength(index);
            isOrthogonal = KeptHalf(squaredLength, before);
        }
        if (!isOrthogonal || !T.IsNormal(squaredLength))
            return false;

        var row = rows.Row(index);
        T inverseLength = T.One / T.Sqrt(squaredLength);
        for (int j = 0; j < size; j++)
        {
            row[j] *= inverseLength;
            transposed[j, index] = row[j];
        }
        return true;
    }

    private T SquaredLength(int index) => Blas.Dot<T>(rows.Row(index), rows.Row(index));

    /// <summary>X ← X − (X·Aᵀ)·A, where A holds a range of the finished rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SubtractProjection(in Mat<T> x, int from, int end)
    {
        int count = end - from;
        var padded = overlaps.Block(0, x.Rows, 0, Eigenbasis<T>.Padded(count));
        Blas.Multiply(x.ColRange(0, size), transposed.ColRange(from, padded.Cols), padded);
        Blas.Combine(padded, -T.One, padded, T.Zero, padded);
        Blas.Multiply(padded.ColRange(0, count), rows.RowRange(from, count), x, add: true);
    }
}
