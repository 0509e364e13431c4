using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>ẋ₁ = −0.05 x₁, ẋ₂ = x₁² − x₂. It is exactly linear in the observables x₁, x₂ and x₁².</summary>
internal static class SlowManifold
{
    public static BuiltInSystem Definition { get; } =
        new("slow-manifold", Dt: 0.02, Steps: 50, States: ["x1", "x2"], Sample) { TrainingRuns = 10_500 };

    private static bool Sample(ref Rng rng, double dt, Mat<double> states, Mat<double> inputs)
    {
        var start = new OdeState(rng.Uniform(-0.5, 0.5), rng.Uniform(-0.5, 0.5));
        Ode.Solve(Derivative, start, dt, states, inputs);
        return true;
    }

    private static OdeState Derivative(OdeState state, double _) => new(-0.05 * state.X, (state.X * state.X) - state.Y);
}
