using System.Numerics;
using System.Runtime.CompilerServices;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// Tracks the eigenvectors of a running covariance, the rows of Q, by orthogonal iteration. The covariance C is held in
/// that basis, where it is nearly diagonal, so float32 resolves eigenvalues that are 1e-12 of the largest.
/// </summary>
internal sealed class Eigenbasis<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>A longer side is not worth its cubic cost. Its basis stays the identity, and is not stored.</summary>
    private const int LongestSide = 320;

    /// <summary>A variance counts as at least this share of the largest, plus <see cref="LeastVariance"/>.</summary>
    private const double LeastVarianceShare = 1e-14;
    private const double LeastVariance = 1e-30;

    /// <summary>A slightly heavier diagonal makes C definite, so a vector that no gradient touched stays put.</summary>
    private const double DiagonalWeight = 1.001;

    /// <summary>
    /// C is symmetric, so a step updates it in bands of this many rows, each from its diagonal on. A band is whole
    /// tiles of a product, and starts on a whole vector.
    /// </summary>
    private const int Band = 48;

    /// <summary>A smaller C is quicker as one band.</summary>
    private const int SmallestBanded = 2 * Band;

    private readonly int size;
    private readonly Mat<T> vectors;
    private readonly Mat<T> covariance;

    // Work space.
    private readonly Mat<T> product;
    private readonly Mat<T> gram;
    private readonly GramSchmidt<T> gramSchmidt;

    /// <summary>
    /// Starts at the identity. Both matrices are zeroed, and have the shape that <see cref="Shape"/> gives.
    /// </summary>
    public Eigenbasis(Mat<T> vectors, Mat<T> covariance)
    {
        size = vectors.Rows;
        this.vectors = vectors;
        this.covariance = covariance;
        for (int i = 0; i < size; i++)
            vectors[i, i] = T.One;

        var square = Shape(size);
        var space = new Packed<T>([square, square, square, square]).Matrices;
        Rotation = space[0];
        RotationTransposed = space[1];
        product = space[2];
        gram = space[3];
        gramSchmidt = new(Rotation, RotationTransposed);
        Order = new int[size];
    }

    /// <summary>R of the last refresh: a row for each new vector, in the old basis.</summary>
    public Mat<T> Rotation { get; }

    public Mat<T> RotationTransposed { get; }

    /// <summary>For each new vector, the old one that it grew from.</summary>
    public int[] Order { get; }

    private bool IsIdentity => size == 0;

    private int BandRows => size < SmallestBanded ? size : Band;

    /// <summary>The length of a row with its padding: a multiple of 4 up to 8, and of 16 beyond.</summary>
    public static int Padded(int length)
    {
        int multiple = length <= 8 ? 4 : 16;
        return (length + multiple - 1) / multiple * multiple;
    }

    /// <summary>The shape of Q and of C for vectors of this length.</summary>
    public static (int Rows, int Cols) Shape(int side) => side > LongestSide ? (0, 0) : (side, Padded(side));

    /// <summary>result = Q·x, which takes the columns of x into the basis.</summary>
    public void Rotate(in Mat<T> x, in Mat<T> result)
    {
        if (IsIdentity)
            x.CopyTo(result);
        else
            Blas.Multiply(Unpadded(vectors), x, result);
    }

    /// <summary>result = Qᵀ·x, which takes the columns of x out of the basis.</summary>
    public void RotateBack(in Mat<T> x, in Mat<T> result)
    {
        if (IsIdentity)
            x.CopyTo(result);
        else
            Blas.TransposeMultiply(Unpadded(vectors), x, result);
    }

    /// <summary>result = x·Q, which takes the rows of x out of the basis.</summary>
    public void RotateRowsBack(in Mat<T> x, in Mat<T> result)
    {
        if (IsIdentity)
            x.CopyTo(result);
        else
            Blas.Multiply(Unpadded(x), vectors, result);
    }

    /// <summary>C ← decay·C + g·gᵀ, for a g whose columns are in the basis.</summary>
    public void Accumulate(in Mat<T> g, in Mat<T> gTransposed, double decay)
    {
        if (IsIdentity)
            return;
        var values = covariance.Flat(0, size);
        Blas.Scale(values, values, T.CreateTruncating(decay));
        for (int first = 0; first < size; first += BandRows)
        {
            int rows = Math.Min(BandRows, size - first);
            int cols = covariance.Cols - first;
            var band = covariance.Block(first, rows, first, cols);
            Blas.Multiply(g.RowRange(first, rows), gTransposed.ColRange(first, cols), band, add: true);
        }
    }

    /// <summary>
    /// One round of orthogonal iteration (Golub and Van Loan, Matrix Computations, section 8.2):
    /// <code>
    /// R = the rows of C, largest variance first, made orthonormal
    /// C ← R·C·Rᵀ
    /// Q ← R·Q
    /// </code>
    /// </summary>
    /// <returns>Whether the basis changed. It does not if it is the identity, or if R has no full rank.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Refresh()
    {
        if (IsIdentity)
            return false;
        MirrorBands();
        SortByVariance();
        if (!TryFindRotation())
            return false;

        Blas.Multiply(Unpadded(covariance), RotationTransposed, product);
        Blas.Multiply(Unpadded(Rotation), product, covariance);

        Blas.Multiply(Unpadded(Rotation), vectors, product);
        SetVectorsOrthogonalised(product);
        return true;
    }

    private Mat<T> Unpadded(in Mat<T> matrix) => matrix.ColRange(0, size);

    private T Variance(int index) => covariance[index, index];

    /// <summary>Fills in the part of C that lies left of the bands.</summary>
    private void MirrorBands()
    {
        for (int first = BandRows; first < size; first += BandRows)
        {
            int rows = Math.Min(BandRows, size - first);
            Blas.Transpose(covariance.Block(0, first, first, rows), covariance.Block(first, rows, 0, first));
        }
    }

    /// <summary>Fills <see cref="Order"/> by an insertion sort, since it hardly changes between refreshes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SortByVariance()
    {
        for (int i = 0; i < size; i++)
        {
            int place = i;
            while (place > 0 && Variance(Order[place - 1]) < Variance(i))
            {
                Order[place] = Order[place - 1];
                place--;
            }
            Order[place] = i;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryFindRotation()
    {
        T largest = Variance(Order[0]);
        T least = (largest * T.CreateTruncating(LeastVarianceShare)) + T.CreateTruncating(LeastVariance);
        for (int i = 0; i < size; i++)
        {
            // Each row is divided by its variance, so that its squared length can neither overflow nor underflow.
            int old = Order[i];
            Blas.Scale(Rotation.Row(i), covariance.Row(old), T.One / T.Max(Variance(old), least));
            Rotation[i, old] = T.CreateTruncating(DiagonalWeight);
        }
        return gramSchmidt.TryOrthonormalise();
    }

    /// <summary>
    /// Q ← 1.5·X − 0.5·X·XᵀX, one Newton-Schulz step from X towards the nearest orthogonal matrix. It keeps rounding
    /// from piling up over a long run.
    /// </summary>
    private void SetVectorsOrthogonalised(in Mat<T> x)
    {
        Blas.TransposeMultiply(Unpadded(x), x, gram);
        Blas.Multiply(Unpadded(x), gram, vectors);
        var values = vectors.Flat(0, size);
        Blas.Combine(values, T.CreateTruncating(1.5), x.Flat(0, size), T.CreateTruncating(-0.5), values);
    }
}
