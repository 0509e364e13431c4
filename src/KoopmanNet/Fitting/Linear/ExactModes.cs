using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// The decoder Φ that takes each eigenvector w of K to its exact DMD mode, X' · V · Σ⁻¹ · w / λ (Tu and others, 2014).
/// It is found without eigenvectors, so K may lack a basis of them.
/// </summary>
internal static class ExactModes
{
    // Ten times below the inverse of the modulus up to which an eigenvalue counts as zero.
    private const double LargestPlainInverse = 1e6;

    /// <summary>
    /// Φ = U + E · K⁻¹, where U is the basis and E = X' · V · Σ⁻¹ − U · K is what the fit has outside it. Where K is
    /// singular, K⁻¹ is the Drazin inverse.
    /// </summary>
    public static Mat<double> Decoder(LinearFit fit)
    {
        int rank = fit.K.Rows;
        var basis = fit.Basis!.Value;
        var outside = fit.Outside.ColRange(0, rank);
        // What is outside by rounding alone would only be blown up by small eigenvalues.
        double rounding = 1e-12 * fit.K.Norm();
        if (outside.Norm() <= rounding)
            return basis;

        // No eigenvalue is smaller than 1 / ‖K⁻¹‖, so a modest inverse shows that none is zero.
        var plainInverse = fit.K.Inverse();
        if (plainInverse.Norm() * Math.Max(1, fit.K.Norm() / Math.Sqrt(rank)) < LargestPlainInverse)
            return basis.Plus(outside * plainInverse);

        var power = new MatrixPower(fit.K);
        var inverse = power.Matrix(-1);
        var decoder = basis.Plus(outside * inverse);

        double zeroBelow = power.Eigen.ZeroBelow;
        int zeros = power.Eigen.Values.Count(value => value.Magnitude <= zeroBelow);
        if (zeros == 0)
            return decoder;
        var ontoZeros = Mat.Identity(rank).Minus(fit.K * inverse);
        bool zerosAreDefective = (fit.K * ontoZeros).Norm() > zeroBelow;
        if (zerosAreDefective)
            return decoder;

        // The exact mode of a zero eigenvalue is E · w. It replaces the projected mode U · w, unless it is zero.
        var nullVectors = Svd.Of(ontoZeros).U.ColRange(0, zeros);
        var images = Svd.Of(outside * nullVectors);
        int nonZero = images.Values.Count(value => value > Math.Max(rounding, 1e-10));
        var replaced = nullVectors * images.V.ColRange(0, nonZero);
        var changeOfModes = images.U.ColRange(0, nonZero).Minus(basis * replaced);
        var amplitudes = replaced.Transposed() * ontoZeros;
        return decoder.Plus(changeOfModes * amplitudes);
    }
}
