namespace KoopmanNet.Numerics;

/// <summary>Bases for the space that the rows of a matrix span. The rows may be long.</summary>
internal static class RowSpace
{
    // How far G · Aᵀ may be from I for a dual basis to be done, and for one correction to make it so.
    private const double AcceptedError = 1e-13;
    private const double CorrectableError = 1e-6;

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
        // The normal equations square A's condition number, which usually is small.
        var dual = a.Gram().Inverse() * a;
        double error = DualError(dual, a);
        if (error <= AcceptedError)
            return dual;

        // G = (Q · Aᵀ)⁻¹ · Q for any Q of the same span. One that is nearly dual or orthonormal loses no more digits.
        if (error <= CorrectableError)
        {
            MultiplyInPlace(dual.TimesTransposed(a).Inverse(), dual);
            return dual;
        }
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

    /// <summary>A ← M · A, in strips, since A may be as large as the data.</summary>
    private static void MultiplyInPlace(Mat<double> m, Mat<double> a)
    {
        const int Strip = 128;
        Cores.ForRanges(a.Cols, Strip, (first, count) =>
        {
            using var scratch = Scratch.Open();
            var product = scratch.Take(a.Rows, count);
            Blas.Multiply(m, a.ColRange(first, count), product);
            product.CopyTo(a.ColRange(first, count));
        });
    }

    /// <summary>‖(G · Aᵀ − I) · Z‖ / ‖Z‖ for a few random columns Z, which costs far less than G · Aᵀ.</summary>
    private static double DualError(Mat<double> dual, Mat<double> a)
    {
        const int Probes = 4;
        var rng = new Rng(0);
        var probes = Mat.Build(Probes, a.Rows, (_, _) => rng.Normal());
        return (probes * a).TimesTransposed(dual).Minus(probes).Norm() / probes.Norm();
    }
}
