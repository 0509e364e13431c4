using System.Numerics;

namespace KoopmanNet.Numerics;

/// <summary>
/// A matrix without its zero eigenvalues, as Basis · T · DualBasis: the core of its core-nilpotent decomposition.
/// </summary>
/// <param name="Basis">Its columns span the invariant subspace of the eigenvalues that are not zero.</param>
/// <param name="T">Upper triangular, with those eigenvalues on its diagonal.</param>
/// <param name="DualBasis">Gives coordinates in the basis, and is zero on the subspace of the zero eigenvalues.</param>
internal sealed record InvertiblePart(Complex[][] Basis, Complex[][] T, Complex[][] DualBasis)
{
    /// <summary>
    /// Orders the Schur form Z · [T₁₁ T₁₂; 0 T₂₂] · Zᴴ so that T₂₂ has the zero eigenvalues. The basis is then the
    /// first columns of Z, and the dual basis is [I X] · Zᴴ, where T₁₁ · X − X · T₂₂ = T₁₂.
    /// </summary>
    public static InvertiblePart Of(Mat<double> k, double zeroBelow)
    {
        var schur = new ComplexSchur(k);
        int kept = schur.MoveToTop(value => value.Magnitude > zeroBelow);
        Complex[][] basis = [.. schur.Z.Select(row => row[..kept])];
        Complex[][] t = [.. schur.T.Take(kept).Select(row => row[..kept])];

        Complex[][] conjugateZ = [.. schur.Z.Select(row => Array.ConvertAll(row, Complex.Conjugate))];
        Complex[][] dualBasis = [.. SolveSylvester(schur.T, kept).Select(TimesAdjointOfZ)];
        return new(basis, t, dualBasis);

        Complex[] TimesAdjointOfZ(Complex[] row) => Array.ConvertAll(conjugateZ, other => Algebra.Dot(row, other));
    }

    /// <summary>Basis · T⁻¹ · DualBasis.</summary>
    public Mat<double> DrazinInverse()
    {
        int side = Basis.Length;
        Complex[][] columns = [.. Enumerable.Range(0, side).Select(BackSubstitute)];
        return Mat.Build(side, side, (i, j) => Algebra.Dot(Basis[i], columns[j]).Real);
    }

    /// <summary>
    /// The rows of [I X], solved entry by entry since both blocks are triangular (Bartels and Stewart).
    /// </summary>
    private static Complex[][] SolveSylvester(Complex[][] t, int kept)
    {
        int side = t.Length;
        var x = new Complex[kept][];
        for (int i = kept - 1; i >= 0; i--)
        {
            x[i] = new Complex[side];
            x[i][i] = 1;
            for (int j = kept; j < side; j++)
            {
                var sum = t[i][j];
                for (int m = i + 1; m < kept; m++)
                    sum -= t[i][m] * x[m][j];
                for (int m = kept; m < j; m++)
                    sum += x[i][m] * t[m][j];
                x[i][j] = sum / (t[i][i] - t[j][j]);
            }
        }
        return x;
    }

    /// <summary>One column of T⁻¹ · DualBasis.</summary>
    private Complex[] BackSubstitute(int col)
    {
        var solved = new Complex[T.Length];
        for (int i = T.Length - 1; i >= 0; i--)
        {
            var known = Algebra.Dot(T[i].AsSpan(i + 1), solved.AsSpan(i + 1));
            solved[i] = (DualBasis[i][col] - known) / T[i][i];
        }
        return solved;
    }
}
