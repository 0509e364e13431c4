using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>
/// u_t + u u_x = ν u_xx on a period of 2π, solved by the Cole-Hopf transform: u = −2ν φ_x / φ, where φ obeys the heat
/// equation, so that each of its Fourier modes decays on its own.
/// </summary>
internal static class Burgers
{
    public const int Points = 64;
    public const double Viscosity = 0.1;

    // For every start that Sample draws, the modes of φ past these are below rounding.
    private const int Modes = 64;
    private const int FinePoints = 2 * Points;

    // Rows 2k and 2k + 1 hold cos kx and sin kx.
    private static readonly Mat<double> Fine = Waves(FinePoints),
        Coarse = Waves(Points);

    public static bool Sample(ref Rng rng, double dt, Mat<double> states, Mat<double> _)
    {
        double[] potential = new double[FinePoints];
        for (int k = 1; k <= 3; k++)
        {
            double a = rng.Uniform(-1, 1),
                b = rng.Uniform(-1, 1);
            for (int j = 0; j < FinePoints; j++)
                potential[j] += ((b * Fine[(2 * k) + 1, j]) - (a * Fine[2 * k, j])) / (2 * k * k);
        }
        var start = Fine * Mat.Column([.. potential.Select(p => Math.Exp(-p / (2 * Viscosity)))]);
        Mat<double> phi = new(states.Rows, 2 * Modes),
            slope = new(states.Rows, 2 * Modes);
        for (int k = 0; k < Modes; k++)
        {
            double cos = start[2 * k, 0] * (k == 0 ? 0.5 : 1),
                sin = start[(2 * k) + 1, 0],
                decay = Math.Exp(-Viscosity * k * k * dt);
            for (int i = 0; i < states.Rows && Math.Abs(cos) + Math.Abs(sin) > 1e-30; i++, cos *= decay, sin *= decay)
                (phi[i, 2 * k], phi[i, (2 * k) + 1], slope[i, 2 * k], slope[i, (2 * k) + 1]) = (
                    cos,
                    sin,
                    k * sin,
                    -k * cos
                );
        }
        (phi, slope) = (phi * Coarse, slope * Coarse);
        for (int i = 0; i < states.Rows; i++)
        {
            for (int j = 0; j < Points; j++)
                states[i, j] = -2 * Viscosity * slope[i, j] / phi[i, j];
        }
        return true;
    }

    private static Mat<double> Waves(int points) =>
        Mat.Build(2 * Modes, points, (row, j) =>
            row % 2 == 0 ? double.CosPi(2.0 * (row / 2) * j / points) : double.SinPi(2.0 * (row / 2) * j / points)
        );
}
