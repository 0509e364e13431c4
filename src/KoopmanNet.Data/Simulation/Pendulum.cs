using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>A pendulum with the angle θ and the angular velocity ω = dθ/dt.</summary>
internal static class Pendulum
{
    // At an energy of 1 the free pendulum reaches the top.
    private const double MostEnergy = 0.99;
    private const double Damping = 0.1;
    private const int LongestHold = 25;

    /// <summary>dω/dt = −sin θ.</summary>
    public static BuiltInSystem Free { get; } =
        new("pendulum", Dt: 0.02, Steps: 50, States: ["theta", "omega"], SampleFree) { TrainingRuns = 10_500 };

    /// <summary>dω/dt = torque − sin θ − 0.1 ω. The torque holds a level within ±1 for 1 to 25 rows.</summary>
    public static BuiltInSystem Forced { get; } =
        new("forced-pendulum", Dt: 0.02, Steps: 50, States: ["theta", "omega"], SampleForced)
        {
            Inputs = ["torque"],
            TrainingRuns = 5_000,
            Plant = new(ForcedDerivative, Start: default),
        };

    private static bool SampleFree(ref Rng rng, double dt, Mat<double> states, Mat<double> inputs)
    {
        double theta = rng.Uniform(-3.1, 3.1);
        double omega = rng.Uniform(-2, 2);
        double energy = (omega * omega / 2) - Math.Cos(theta);
        if (energy > MostEnergy)
            return false;
        Ode.Solve(FreeDerivative, new(theta, omega), dt, states, inputs);
        return true;
    }

    private static bool SampleForced(ref Rng rng, double dt, Mat<double> states, Mat<double> inputs)
    {
        int row = 0;
        while (row < inputs.Rows)
        {
            int heldRows = Math.Min(1 + rng.Below(LongestHold), inputs.Rows - row);
            inputs.RowRange(row, heldRows).Fill(rng.Uniform(-1, 1));
            row += heldRows;
        }
        double theta = rng.Uniform(-2, 2);
        double omega = rng.Uniform(-1.5, 1.5);
        Ode.Solve(ForcedDerivative, new(theta, omega), dt, states, inputs);
        return true;
    }

    private static OdeState FreeDerivative(OdeState state, double _)
    {
        double theta = state.X;
        double omega = state.Y;
        return new(omega, -Math.Sin(theta));
    }

    private static OdeState ForcedDerivative(OdeState state, double torque)
    {
        double theta = state.X;
        double omega = state.Y;
        return new(omega, torque - Math.Sin(theta) - (Damping * omega));
    }
}
