using System.Numerics;

namespace KoopmanNet.Numerics;

/// <summary>The real Schur decomposition, A = Qᵀ · T · Q.</summary>
/// <param name="T">Upper triangular, but for a 2 × 2 block on the diagonal for each conjugate pair.</param>
/// <param name="Q">Orthogonal. Its rows are the Schur vectors.</param>
/// <param name="Values">The eigenvalues in the order of T's diagonal. A pair has its positive member first.</param>
/// <param name="Norm">The Frobenius norm of A, which sets the size of the rounding error.</param>
internal sealed record RealSchur(Mat<double> T, Mat<double> Q, Complex[] Values, double Norm)
{
    public static RealSchur Of(Mat<double> a) => Lapack.For(a)?.Schur(a) ?? FrancisQr.Decompose(a);

    /// <summary>
    /// The eigenvectors of A: a row for each real eigenvalue, and for each pair a row with the real part and a row with
    /// the imaginary part of its first member's vector.
    /// </summary>
    public Mat<double> Eigenvectors() => TriangularEigenvector.AllOf(this) * Q;

    /// <summary>
    /// Rows that span the left eigenvectors of each real eigenvalue and each pair, in the same order.
    /// </summary>
    public Mat<double> LeftEigenvectors()
    {
        // They are the right ones of Tᵀ, which is upper triangular again when read from its last entry.
        int side = Values.Length;
        int last = side - 1;
        var mirroredT = Mat.Build(side, side, (i, j) => T[last - j, last - i]);
        Complex[] mirroredValues = [.. Enumerable.Reverse(Values).Select(Complex.Conjugate)];
        var mirrored = TriangularEigenvector.AllOf(this with { T = mirroredT, Values = mirroredValues });
        return Mat.Build(side, side, (i, j) => mirrored[last - i, last - j]) * Q;
    }
}
