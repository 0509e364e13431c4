using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>
/// The mean-field model of the wake of a cylinder. Its runs fall quickly onto the bowl z = x² + y², and then spiral
/// to a limit cycle of radius 1.
/// <code>
/// ẋ = 0.1 x − y − 0.1 x z
/// ẏ = x + 0.1 y − 0.1 y z
/// ż = −10 (z − x² − y²)
/// </code>
/// </summary>
internal static class CylinderWake
{
    private const double HighestZ = 2.5;

    /// <summary>Runs that start on the bowl.</summary>
    public static BuiltInSystem OnAttractor { get; } =
        new("wake-attractor", Dt: 0.05, Steps: 120, States: ["x", "y", "z"], SampleOnBowl) { TrainingRuns = 5_000 };

    /// <summary>Runs that start anywhere in a box around the bowl, and stay in it.</summary>
    public static BuiltInSystem InBox { get; } =
        new("wake-box", Dt: 0.01, Steps: 100, States: ["x", "y", "z"], SampleInBox) { TrainingRuns = 5_000 };

    private static bool SampleOnBowl(ref Rng rng, double dt, Mat<double> states, Mat<double> inputs)
    {
        double radius = rng.Uniform(0, 1.1);
        double angle = rng.Uniform(0, Math.Tau);
        var start = new OdeState(radius * Math.Cos(angle), radius * Math.Sin(angle), radius * radius);
        Ode.Solve(Derivative, start, dt, states, inputs, substeps: 2);
        return true;
    }

    private static bool SampleInBox(ref Rng rng, double dt, Mat<double> states, Mat<double> inputs)
    {
        var start = new OdeState(rng.Uniform(-1.1, 1.1), rng.Uniform(-1.1, 1.1), rng.Uniform(0, 2.42));
        Ode.Solve(Derivative, start, dt, states, inputs);
        return Enumerable.Range(0, states.Rows).All(row => states[row, 2] <= HighestZ);
    }

    private static OdeState Derivative(OdeState state, double _)
    {
        var (x, y, z) = state;
        return new(
            X: (0.1 * x) - y - (0.1 * x * z),
            Y: x + (0.1 * y) - (0.1 * y * z),
            Z: -10 * (z - (x * x) - (y * y))
        );
    }
}
