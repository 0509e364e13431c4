namespace KoopmanNet.Numerics;

/// <summary>Bases for the space that the rows of a matrix span. The rows may be long.</summary>
internal static class RowSpace
{
    // Up to this condition number of the Gram matrix, the normal equations lose only three digits.
    private const double SafeGramCondition = 1e3;

    /// <summary>
    /// Rows that span A's, up to its numerical rank: Σ⁻¹ · Vᵀ · A, where Aᵀ = Q · R and R = U · Σ · Vᵀ. They are
    /// orthonormal to within A's condition number times the rounding error.
    /// </summary>
    public static Mat<double> OrthonormalRows(this Mat<double> a)
    {
        if (a.Rows == 0)
            return a;
        var svd = Svd.Of(TallQr.OfRows(a));
        return svd.VOverSigma(svd.NumericalRank(a.Cols)).Transposed() * a;
    }

    /// <summary>
    /// The dual basis: the G with G · Aᵀ = I whose rows lie in the span of A's. It is (A · Aᵀ)⁻¹ · A.
    /// </summary>
    public static Mat<double> DualRows(this Mat<double> a)
    {
        var gram = Svd.Of(a.TimesTransposed(a));
        if (gram.Values[^1] > gram.Values[0] / SafeGramCondition)
            return gram.PseudoInverse() * a;

        // G = (Q · Aᵀ)⁻¹ · Q for any Q of the same span. A nearly orthonormal one does not square the condition number.
        var q = a.OrthonormalRows();
        return Svd.Of(q.TimesTransposed(a)).PseudoInverse() * q;
    }

    /// <summary>
    /// A map under which A's rows scatter equally in all directions, but for those in which they hardly do:
    /// (floor + Σ / σ₁)⁻¹ · Vᵀ, where A = U · Σ · Vᵀ.
    /// </summary>
    public static Mat<double> Whitener(this Mat<double> a, double floor = 1e-10)
    {
        var svd = Svd.Of(a);
        double[] spreads = [.. svd.Values.Select(value => svd.Values[0] > 0 ? value / svd.Values[0] : 1)];
        return Mat.Build(spreads.Length, a.Cols, (i, j) => svd.V[j, i] / (floor + spreads[i]));
    }
}
