using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>The decoder whose images of K's eigenvectors are the exact DMD modes. It needs no eigenvectors, so K may lack a basis of them.</summary>
internal static class ExactModes
{
    /// <summary>U + (X' · V · Σ⁻¹ − U · K) · K⁻¹, with the Drazin inverse where K is singular.</summary>
    public static Mat<double> Decoder(LinearFit fit)
    {
        int rank = fit.K.Rows;
        Mat<double> basis = fit.Basis!.Value,
            outside = fit.Outside.ColRange(0, rank);
        // What is outside by rounding alone would only be blown up by small eigenvalues.
        double floor = 1e-12 * fit.K.Norm();
        if (outside.Norm() <= floor)
            return basis;
        var power = new MatrixPower(fit.K);
        var inverse = power.Matrix(-1);
        var decoder = basis.Plus(outside * inverse);
        int zeros = power.Eigen.Values.Count(value => value.Magnitude <= power.Eigen.ZeroBelow);
        var onZeros = Mat.Identity(rank).Minus(fit.K * inverse);
        if (zeros == 0 || (fit.K * onZeros).Norm() > power.Eigen.ZeroBelow)
            return decoder;

        // A zero eigenvalue's exact mode is all outside the basis. It replaces the projected mode unless it is zero.
        var nulls = Svd.Of(onZeros).U.ColRange(0, zeros);
        var images = Svd.Of(outside * nulls);
        int nonZero = images.Values.Count(value => value > Math.Max(floor, 1e-10));
        var replaced = nulls * images.V.ColRange(0, nonZero);
        return decoder.Plus(images.U.ColRange(0, nonZero).Minus(basis * replaced) * (replaced.Transposed() * onZeros));
    }
}
