using KoopmanNet.Numerics;

namespace KoopmanNet.Export;

/// <summary>
/// dx/dt = A · x + B · u + Drift, which gives a discrete system when it is sampled with its inputs held between
/// samples. C and D are the discrete system's own.
/// </summary>
internal sealed record ContinuousSystem(Mat<double> A, Mat<double> B, Mat<double> Drift)
{
    // Of the sampled A, as a share of its size.
    private const double MostError = 1e-8;

    // Enough for the last digit at a norm of 1/2.
    private const int SeriesTerms = 16;

    /// <summary>
    /// With L the logarithm of the discrete A: A = L / dt, and B = φ(L)⁻¹ · discrete B / dt, where
    /// φ(L) = ∫₀¹ e^(Ls) ds. Gives null, and the reason, where there is no real logarithm.
    /// </summary>
    public static ContinuousSystem? TryOf(LinearSystem discrete, double dt, out string obstacle)
    {
        var eigen = new Eigen(discrete.A);
        if (eigen.Values.Any(value => value.Magnitude <= eigen.ZeroBelow))
        {
            obstacle = "A has an eigenvalue of zero, as a delay by whole steps does";
            return null;
        }
        if (eigen.Values.Any(MatrixPower.IsNegative))
        {
            obstacle = "A has a negative eigenvalue, whose mode changes sign at every step";
            return null;
        }

        var logarithm = new FractionalPower(InvertiblePart.Of(discrete.A, zeroBelow: 0)).Logarithm();
        obstacle = "the logarithm of A is too ill-conditioned to give A back";
        if (!logarithm.IsFinite())
            return null;
        var (exponential, integral) = ExponentialAndIntegral(logarithm);
        bool givesDiscreteBack = exponential.Minus(discrete.A).Norm() <= MostError * discrete.A.Norm();
        if (!givesDiscreteBack)
            return null;
        var toRate = integral.Inverse().Times(1 / dt);
        return new(logarithm.Times(1 / dt), toRate * discrete.B, toRate * Mat.Column(discrete.Drift));
    }

    /// <summary>
    /// e^L and φ(L), by scaling and squaring. The series φ(X) = Σ Xᵏ / (k + 1)! is summed for a small X = L / 2ˢ, and
    /// then φ(2X) = (e^X + I) · φ(X) / 2.
    /// </summary>
    private static (Mat<double> Exponential, Mat<double> Integral) ExponentialAndIntegral(Mat<double> l)
    {
        int squarings = (int)Math.Max(0, Math.Ceiling(Math.Log2(2 * l.Norm())));
        var x = l.Times(Math.ScaleB(1, -squarings));
        var identity = Mat.Identity(l.Rows);
        var integral = identity;
        for (int k = SeriesTerms; k >= 1; k--)
            integral = identity.Plus(x * integral, 1.0 / (k + 1));
        var exponential = identity.Plus(x * integral);
        for (int i = 0; i < squarings; i++)
        {
            integral = (exponential.Plus(identity) * integral).Times(0.5);
            exponential *= exponential;
        }
        return (exponential, integral);
    }
}
