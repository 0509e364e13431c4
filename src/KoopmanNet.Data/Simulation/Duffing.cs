using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>
/// A mass on a spring that stiffens, as a laboratory would record it: only the position x is measured, with noise.
/// <code>d²x/dt² = force − 0.3 dx/dt − x − 0.5 x³</code>
/// </summary>
internal static class Duffing
{
    private const double Damping = 0.3;
    private const double Stiffening = 0.5;
    private const double SensorNoise = 0.02;
    private const int Substeps = 2;

    // The force is white noise through a first-order filter with this pole, and has this deviation.
    private const double ForcePole = 0.8;
    private const double ForceDeviation = 0.5;

    public static BuiltInSystem Definition { get; } =
        new("duffing", Dt: 0.25, Steps: 2_500, States: ["position"], Sample)
        {
            Inputs = ["force"],
            TrainingRuns = 4,
            ValidationRuns = 1,
            TestRuns = 1,
            Plant = new(Derivative, Start: default) { Substeps = Substeps, SensorNoise = SensorNoise },
        };

    private static bool Sample(ref Rng rng, double dt, Mat<double> states, Mat<double> inputs)
    {
        double kick = ForceDeviation * Math.Sqrt(1 - (ForcePole * ForcePole));
        double force = 0;
        for (int row = 0; row < inputs.Rows; row++)
        {
            force = (ForcePole * force) + (kick * rng.Normal());
            inputs[row, 0] = force;
        }
        Ode.Solve(Derivative, new(0, 0), dt, states, inputs, Substeps);
        for (int row = 0; row < states.Rows; row++)
            states[row, 0] += SensorNoise * rng.Normal();
        return true;
    }

    private static OdeState Derivative(OdeState state, double force)
    {
        double position = state.X;
        double speed = state.Y;
        double spring = position + (Stiffening * position * position * position);
        return new(speed, force - (Damping * speed) - spring);
    }
}
