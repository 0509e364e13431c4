using System.Numerics;

namespace KoopmanNet.Numerics;

/// <summary>
/// Kˢ for any real s: W · Λˢ · W⁻¹ where K has a good basis W of eigenvectors, and <see cref="DefectivePower"/> where
/// it has none. At past and fractional s, the modes of zero eigenvalues are left out. At fractional s, a negative
/// eigenvalue gives the real part of its principal power, |λ|ˢ · cos(πs).
/// </summary>
internal sealed class MatrixPower
{
    // A forecast into the past gets a warning once it loses more digits than this.
    private const double MostLostDigits = 6;

    private readonly Lazy<DefectivePower> defective;

    public MatrixPower(Mat<double> k)
    {
        Eigen = new(k);
        // Squaring a full K that is far from normal, as with delays of smooth data, moves its eigenvalues. Squaring its
        // triangular Schur form keeps them.
        defective = new(() => new(Eigen.Schur.T, Eigen.ZeroBelow));
    }

    public Eigen Eigen { get; }

    /// <summary>
    /// Whether an eigenvalue is on the negative axis, or nearly. Rounding may split a repeated negative eigenvalue into
    /// a conjugate pair, whose sense of rotation means nothing.
    /// </summary>
    public static bool IsNegative(Complex value) => Math.Abs(value.Imaginary) < -1e-4 * value.Real;

    /// <summary>result = Kˢ · y. It allocates nothing once warm.</summary>
    public void Apply(double s, ReadOnlySpan<double> y, Span<double> result)
    {
        if (s == 0)
        {
            y.CopyTo(result);
            return;
        }
        using var scratch = Scratch.Open();
        var coordinates = scratch.Take(1, y.Length).Row(0);
        if (Eigen.IsGoodBasis)
        {
            Blas.Apply(Eigen.Left, y, coordinates);
            ApplyEigenvaluePowers(s, coordinates);
            Blas.Apply(Eigen.Right, coordinates, result);
        }
        else
        {
            Blas.Apply(Eigen.Schur.InverseBasis, y, coordinates);
            defective.Value.Apply(s, coordinates);
            Blas.Apply(Eigen.Schur.Basis, coordinates, result);
        }
    }

    /// <summary>
    /// Kˢ as a matrix. With s = −1 it is the Drazin inverse, which inverts all but the zero eigenvalues.
    /// </summary>
    public Mat<double> Matrix(double s)
    {
        int side = Eigen.Values.Length;
        var identity = Mat.Identity(side);
        var columns = new Mat<double>(side, side);
        for (int i = 0; i < side; i++)
            Apply(s, identity.Row(i), columns.Row(i));
        return columns.Transposed();
    }

    /// <summary>What a user should know about a forecast to these numbers of steps.</summary>
    public IEnumerable<string> Warnings(double[] steps)
    {
        bool fractional = steps.Any(s => !double.IsInteger(s));
        double stepsBack = -steps.DefaultIfEmpty().Min();
        Complex[] nonZero = [.. Eigen.Values.Where(value => value.Magnitude > Eigen.ZeroBelow)];

        int zeros = Eigen.Values.Length - nonZero.Length;
        if (zeros > 0 && (fractional || stepsBack > 0))
        {
            yield return $"{zeros} eigenvalues are zero. "
                + "Their modes vanish in one step, so they are left out at past and fractional indexes.";
        }

        if (fractional && nonZero.Any(IsNegative))
        {
            yield return $"The eigenvalue {nonZero.First(IsNegative).Real:G4} is negative: its mode changes sign at "
                + "every step, and is taken to follow a cosine between steps. Sample faster to resolve it.";
        }

        if (stepsBack <= 0 || nonZero.Length == 0)
            yield break;
        double largest = Math.Max(1, nonZero[0].Magnitude);
        double smallest = nonZero[^1].Magnitude;
        double lostDigits = stepsBack * Math.Log10(largest / smallest);
        if (lostDigits > MostLostDigits)
        {
            yield return $"Prediction {stepsBack:G6} steps into the past is ill-conditioned: "
                + $"the eigenvalue of modulus {smallest:G4} magnifies errors about 1e{lostDigits:F0} times. "
                + "Go less far back, or fit at a lower rank.";
        }
    }

    /// <summary>Multiplies coordinates in the eigenvector basis by Λˢ, with λˢ = |λ|ˢ · exp(i · s · arg λ).</summary>
    private void ApplyEigenvaluePowers(double s, Span<double> coordinates)
    {
        bool whole = double.IsInteger(s);
        bool wholeStepsForward = whole && s > 0;
        int i = 0;
        while (i < coordinates.Length)
        {
            var value = Eigen.Values[i];
            bool leftOut = !wholeStepsForward && value.Magnitude <= Eigen.ZeroBelow;
            double modulus = leftOut ? 0 : Math.Pow(value.Magnitude, s);
            bool actsAsReal = value.Imaginary == 0 || (IsNegative(value) && !whole);
            if (actsAsReal)
            {
                coordinates[i] *= value.Real < 0 ? modulus * double.CosPi(s) : modulus;
                i++;
                continue;
            }

            // With w the pair's first eigenvector, a · Re w + b · Im w = Re((a − ib) · w).
            var amplitude = new Complex(coordinates[i], -coordinates[i + 1]);
            var advanced = Complex.FromPolarCoordinates(modulus, s * value.Phase) * amplitude;
            coordinates[i] = advanced.Real;
            coordinates[i + 1] = -advanced.Imaginary;
            i += 2;
        }
    }
}
