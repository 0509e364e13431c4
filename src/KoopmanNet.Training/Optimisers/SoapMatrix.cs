using System.Numerics;
using System.Runtime.CompilerServices;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// SOAP for one weight matrix with the gradient G. The rows of P and Q are the eigenvectors of the running covariances
/// of G·Gᵀ and Gᵀ·G.
/// <code>
/// G̃ = P·G·Qᵀ
/// direction = Pᵀ·Adam(G̃)·Q
/// </code>
/// Adam's averages and both covariances are kept in the rotated coordinates of G̃. Rows are padded with zeros to whole
/// vectors, so that the products need no scalar remainder.
/// </summary>
internal sealed class SoapMatrix<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>The number of matrices in <see cref="StateShapes"/>.</summary>
    public const int StateCount = 6;

    /// <summary>The share of a covariance that each step keeps.</summary>
    private const double CovarianceDecay = 0.97;

    private readonly int rows;
    private readonly int cols;
    private readonly Mat<T> mean;
    private readonly Mat<T> meanSquare;
    private readonly Eigenbasis<T> left;
    private readonly Eigenbasis<T> right;

    // Work space: two matrices shaped like G, and two like Gᵀ.
    private readonly Mat<T> rotated;
    private readonly Mat<T> work;
    private readonly Mat<T> rotatedTransposed;
    private readonly Mat<T> workTransposed;

    /// <param name="rows">The rows of the weight matrix.</param>
    /// <param name="cols">Its columns.</param>
    /// <param name="state">Zeroed matrices of the shapes that <see cref="StateShapes"/> gives.</param>
    public SoapMatrix(int rows, int cols, Mat<T>[] state)
    {
        this.rows = rows;
        this.cols = cols;
        mean = state[0];
        meanSquare = state[1];
        left = new(vectors: state[2], covariance: state[3]);
        right = new(vectors: state[4], covariance: state[5]);

        var shape = (rows, Eigenbasis<T>.Padded(cols));
        var transposedShape = (cols, Eigenbasis<T>.Padded(rows));
        var space = new Packed<T>([shape, shape, transposedShape, transposedShape]).Matrices;
        rotated = space[0];
        work = space[1];
        rotatedTransposed = space[2];
        workTransposed = space[3];
    }

    /// <summary>Each basis takes three products in a step: into it, its covariance, and out of it.</summary>
    public double FlopsPerStep => 6.0 * rows * cols * (Eigenbasis<T>.Shape(rows).Rows + Eigenbasis<T>.Shape(cols).Rows);

    /// <summary>Adam's mean and mean square, P and its covariance, and Q and its covariance.</summary>
    public static (int Rows, int Cols)[] StateShapes((int Rows, int Cols) weights)
    {
        var average = (weights.Rows, Eigenbasis<T>.Padded(weights.Cols));
        var leftBasis = Eigenbasis<T>.Shape(weights.Rows);
        var rightBasis = Eigenbasis<T>.Shape(weights.Cols);
        return [average, average, leftBasis, leftBasis, rightBasis, rightBasis];
    }

    /// <summary>Overwrites G with the direction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Precondition(in Mat<T> gradient, AdamUpdate<T> adam)
    {
        var unpadded = rotated.ColRange(0, cols);
        var unpaddedTransposed = rotatedTransposed.ColRange(0, rows);

        // G̃ᵀ = Q·(P·G)ᵀ. The covariances need both G̃ and G̃ᵀ, so the transposes cost nothing extra.
        gradient.CopyTo(rotated);
        left.Rotate(rotated, work);
        Blas.Transpose(work.ColRange(0, cols), workTransposed.ColRange(0, rows));
        right.Rotate(workTransposed, rotatedTransposed);
        Blas.Transpose(unpaddedTransposed, unpadded);

        left.Accumulate(unpadded, rotatedTransposed, CovarianceDecay);
        right.Accumulate(unpaddedTransposed, rotated, CovarianceDecay);

        adam.Apply(rotated.Flat(0, rows), mean.Flat(0, rows), meanSquare.Flat(0, rows));

        right.RotateRowsBack(rotated, work);
        left.RotateBack(work, rotated);
        unpadded.CopyTo(gradient);
    }

    /// <summary>
    /// Moves P and Q towards the eigenvectors, and takes Adam's averages along. The mean rotates with a basis. The mean
    /// square cannot, since it is no linear function of G, so it only follows the new order of the vectors.
    /// </summary>
    public void RefreshBases()
    {
        if (left.Refresh())
            FollowLeftBasis();
        if (right.Refresh())
            FollowRightBasis();
        RaiseMeanSquareToMean();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FollowLeftBasis()
    {
        Blas.Multiply(left.Rotation.ColRange(0, rows), mean, work);
        work.CopyTo(mean);

        meanSquare.CopyTo(work);
        for (int i = 0; i < rows; i++)
            work.Row(left.Order[i]).CopyTo(meanSquare.Row(i));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FollowRightBasis()
    {
        Blas.Multiply(mean.ColRange(0, cols), right.RotationTransposed, work);
        work.CopyTo(mean);

        for (int i = 0; i < rows; i++)
        {
            var row = meanSquare.Row(i);
            var oldRow = work.Row(i);
            row[..cols].CopyTo(oldRow);
            for (int j = 0; j < cols; j++)
                row[j] = oldRow[right.Order[j]];
        }
    }

    /// <summary>
    /// v ← max(v, m²). Without it, a large mean that has rotated onto a small v asks for a huge step.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RaiseMeanSquareToMean()
    {
        var means = mean.Flat(0, rows);
        var meanSquares = meanSquare.Flat(0, rows);
        for (int i = 0; i < means.Length; i++)
            meanSquares[i] = T.MaxNative(meanSquares[i], means[i] * means[i]);
    }
}
