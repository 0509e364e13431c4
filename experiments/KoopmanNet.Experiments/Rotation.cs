using System.Numerics;
using KoopmanNet.Numerics;

namespace KoopmanNet.Experiments;

/// <summary>A rotation of the plane by 0.3 a step, from starts on the unit circle, with normal noise.</summary>
/// <param name="Modulus">The factor of each step.</param>
/// <param name="Kicks">The deviation of the noise that is added to the state at each step.</param>
/// <param name="Noise">The deviation of the noise on what is measured.</param>
internal sealed record Rotation(double Modulus, double Kicks, double Noise)
{
    public Complex Eigenvalue => Complex.FromPolarCoordinates(Modulus, 0.3);

    public Eigenvalue NearestIn(KoopmanModel model) =>
        model.Spectrum.Eigenvalues.MinBy(e => (e.Value - Eigenvalue).Magnitude)!;

    public Trajectories Sample(int runs, int rows, int seed) =>
        new(Enumerable.Range(0, runs).Select(run => SampleRun(rows, new Rng(seed, run))));

    /// <summary>z ← λ z + Kicks · w, measured as z + Noise · v, with w and v normal in each coordinate.</summary>
    private Trajectory SampleRun(int rows, Rng rng)
    {
        var z = Complex.FromPolarCoordinates(1, rng.Uniform(0, Math.Tau));
        double[,] measured = new double[rows, 2];
        for (int row = 0; row < rows; row++)
        {
            measured[row, 0] = z.Real + (Noise * rng.Normal());
            measured[row, 1] = z.Imaginary + (Noise * rng.Normal());
            z = (Eigenvalue * z) + (Kicks * new Complex(rng.Normal(), rng.Normal()));
        }
        return new(measured);
    }
}
