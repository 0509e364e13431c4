using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>
/// Burgers' equation u_t + u u_x = ν u_xx on a period of 2π, solved by the Cole-Hopf transform: u = −2ν φ_x / φ,
/// where φ obeys the heat equation, so that its Fourier mode k decays on its own, as exp(−ν k² t).
/// </summary>
internal static class Burgers
{
    private const int Points = 64;
    private const double Viscosity = 0.1;

    // A start is a sum of waves with wave numbers from 1 to this.
    private const int StartWaves = 3;

    // For every such start, the modes of φ past these are below rounding.
    private const int Modes = 64;
    private const int FinePoints = 2 * Points;

    // A mode is dropped below this size, since arithmetic on subnormal numbers is slow.
    private const double Negligible = 1e-30;

    // The Fourier basis on the points that find the modes of φ, and on those of the states.
    private static readonly Mat<double> FineWaves = Waves(FinePoints);
    private static readonly Mat<double> StateWaves = Waves(Points);

    public static BuiltInSystem Definition { get; } =
        new("burgers", Dt: 0.02, Steps: 50, States: [.. Enumerable.Range(0, Points).Select(i => "u" + i)], Sample)
        {
            TrainingRuns = 1_000,
            ValidationRuns = 100,
            TestRuns = 100,
        };

    private static bool Sample(ref Rng rng, double dt, Mat<double> states, Mat<double> _)
    {
        // At the start, φ = exp(−∫u dx / 2ν). Its scale does not matter, so its modes are not normalised.
        double[] startPhi = [.. RandomPotential(ref rng).Select(potential => Math.Exp(-potential / (2 * Viscosity)))];
        var startModes = FineWaves * Mat.Column(startPhi);

        var phiModes = new Mat<double>(states.Rows, 2 * Modes);
        var slopeModes = new Mat<double>(states.Rows, 2 * Modes);
        for (int k = 0; k < Modes; k++)
        {
            // The constant wave has twice the squared norm of the others.
            double cos = startModes[Cos(k), 0] * (k == 0 ? 0.5 : 1);
            double sin = startModes[Sin(k), 0];
            double decay = Math.Exp(-Viscosity * k * k * dt);
            for (int row = 0; row < states.Rows && Math.Abs(cos) + Math.Abs(sin) > Negligible; row++)
            {
                phiModes[row, Cos(k)] = cos;
                phiModes[row, Sin(k)] = sin;
                slopeModes[row, Cos(k)] = k * sin;
                slopeModes[row, Sin(k)] = -k * cos;
                cos *= decay;
                sin *= decay;
            }
        }

        var phi = phiModes * StateWaves;
        var slope = slopeModes * StateWaves;
        for (int row = 0; row < states.Rows; row++)
        {
            for (int point = 0; point < Points; point++)
                states[row, point] = -2 * Viscosity * slope[row, point] / phi[row, point];
        }
        return true;
    }

    /// <summary>∫u dx on the fine points, for u = Σₖ (aₖ sin kx + bₖ cos kx) / 2k with random aₖ and bₖ.</summary>
    private static double[] RandomPotential(ref Rng rng)
    {
        double[] potential = new double[FinePoints];
        for (int k = 1; k <= StartWaves; k++)
        {
            double a = rng.Uniform(-1, 1);
            double b = rng.Uniform(-1, 1);
            for (int point = 0; point < FinePoints; point++)
                potential[point] += ((b * FineWaves[Sin(k), point]) - (a * FineWaves[Cos(k), point])) / (2 * k * k);
        }
        return potential;
    }

    /// <summary>The place of cos kx among the waves.</summary>
    private static int Cos(int k) => 2 * k;

    /// <summary>The place of sin kx among the waves.</summary>
    private static int Sin(int k) => (2 * k) + 1;

    /// <summary>A row for each wave, on evenly spaced points.</summary>
    private static Mat<double> Waves(int points) => Mat.Build(2 * Modes, points, (wave, point) =>
        {
            int k = wave / 2;
            double halfTurns = 2.0 * k * point / points;
            return wave == Cos(k) ? double.CosPi(halfTurns) : double.SinPi(halfTurns);
        });
}
