using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>Lorenz's chaotic system: ẋ = σ (y − x), ẏ = x (ρ − z) − y, ż = x y − β z.</summary>
internal static class Lorenz
{
    private const double Sigma = 10;
    private const double Rho = 28;
    private const double Beta = 8.0 / 3;

    public static BuiltInSystem Definition { get; } =
        new("lorenz", Dt: 0.01, Steps: 50, States: ["x", "y", "z"], Sample) { TrainingRuns = 5_000 };

    /// <summary>Each run starts on the attractor, three time units after a random point near it.</summary>
    private static bool Sample(ref Rng rng, double dt, Mat<double> states, Mat<double> inputs)
    {
        var nearby = new OdeState(rng.Uniform(-15, 15), rng.Uniform(-20, 20), rng.Uniform(5, 40));
        var start = Ode.Advance(Derivative, nearby, input: 0, time: 3, substeps: 100);
        Ode.Solve(Derivative, start, dt, states, inputs);
        return true;
    }

    private static OdeState Derivative(OdeState state, double _)
    {
        var (x, y, z) = state;
        return new(X: Sigma * (y - x), Y: (x * (Rho - z)) - y, Z: (x * y) - (Beta * z));
    }
}
