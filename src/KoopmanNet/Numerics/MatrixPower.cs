using System.Numerics;

namespace KoopmanNet.Numerics;

/// <summary>
/// Kˢ for any real s: W · Λˢ · W⁻¹ where K has a good eigenbasis, and <see cref="DefectivePower"/> where it has none.
/// At past and fractional s, the modes of zero eigenvalues are left out. At fractional s, a negative eigenvalue gives
/// the real part of its principal power, |λ|ˢ · cos(πs).
/// </summary>
internal sealed class MatrixPower
{
    private const double IllConditioned = 1e6;

    private readonly Lazy<DefectivePower> defective;

    public MatrixPower(Mat<double> k)
    {
        Eigen = new(k);
        // Squaring a full K that is far from normal, as with delays of smooth data, moves its eigenvalues. A triangle keeps them.
        defective = new(() => new(Eigen.Triangular.T, Eigen.ZeroBelow));
    }

    public Eigen Eigen { get; }

    /// <summary>result = Kˢ · y. It allocates nothing once warm.</summary>
    public void Apply(double s, ReadOnlySpan<double> y, Span<double> result)
    {
        if (s == 0)
        {
            y.CopyTo(result);
            return;
        }
        using var scratch = Scratch.Open();
        var modal = scratch.Take(1, y.Length).Row(0);
        if (!Eigen.IsGoodBasis)
        {
            Blas.Apply(Eigen.Triangular.In, y, modal);
            defective.Value.Apply(s, modal);
            Blas.Apply(Eigen.Triangular.Out, modal, result);
            return;
        }
        Blas.Apply(Eigen.Left, y, modal);
        bool forward = s > 0 && double.IsInteger(s);
        for (int i = 0; i < modal.Length; i++)
        {
            var value = Eigen.Values[i];
            double size = !forward && value.Magnitude <= Eigen.ZeroBelow ? 0 : Math.Pow(value.Magnitude, s);
            if (value.Imaginary == 0 || (IsNegative(value) && !double.IsInteger(s)))
            {
                modal[i] *= value.Real < 0 ? size * double.CosPi(s) : size;
                continue;
            }
            var turned = Complex.FromPolarCoordinates(size, s * value.Phase) * new Complex(modal[i], -modal[i + 1]);
            (modal[i], modal[++i]) = (turned.Real, -turned.Imaginary);
        }
        Blas.Apply(Eigen.Right, modal, result);
    }

    /// <summary>Kˢ as a matrix. With s = −1 it is the Drazin inverse.</summary>
    public Mat<double> Matrix(double s)
    {
        Mat<double> identity = Mat.Identity(Eigen.Values.Length),
            columns = identity.Copy();
        for (int i = 0; i < identity.Rows; i++)
            Apply(s, identity.Row(i), columns.Row(i));
        return columns.Transposed();
    }

    /// <summary>Reasons to doubt these powers.</summary>
    public IEnumerable<string> Doubts(double[] steps)
    {
        bool fractional = steps.Any(s => !double.IsInteger(s));
        double back = -steps.DefaultIfEmpty().Min();
        Complex[] kept = [.. Eigen.Values.Where(value => value.Magnitude > Eigen.ZeroBelow)];
        if (kept.Length < Eigen.Values.Length && (fractional || back > 0))
            yield return $"{Eigen.Values.Length - kept.Length} eigenvalues are zero. "
                + "Their modes vanish in one step, so they are left out at past and fractional indexes.";
        if (fractional && kept.FirstOrDefault(IsNegative) is { Real: < 0 } negative)
            yield return $"The eigenvalue {negative.Real:G4} is negative: its mode changes sign at every step, and is taken to follow a cosine between steps. "
                + "Sample faster to resolve it.";
        if (
            back > 0
            && kept.Length > 0
            && back * Math.Log10(Math.Max(1, kept[0].Magnitude) / kept[^1].Magnitude) is var digits
            && digits > Math.Log10(IllConditioned)
        )
            yield return $"Prediction {back:G6} steps into the past is ill-conditioned: "
                + $"the eigenvalue of modulus {kept[^1].Magnitude:G4} magnifies errors about 1e{digits:F0} times. Go less far back, or fit at a lower rank.";
    }

    /// <summary>Rounding may split a repeated negative eigenvalue into a conjugate pair, whose sense of rotation means nothing.</summary>
    public static bool IsNegative(Complex value) => Math.Abs(value.Imaginary) < -1e-4 * value.Real;
}
