using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>The equations of a built-in system with one input, so that a controller can drive it step by step.</summary>
/// <param name="Derivative">The right-hand side.</param>
/// <param name="Start">Where a closed loop starts: at a standstill.</param>
internal sealed record Plant(VectorField Derivative, OdeState Start)
{
    /// <summary>The integrator's steps between two rows.</summary>
    public int Substeps { get; init; } = 1;

    /// <summary>The deviation of the noise on each measurement.</summary>
    public double SensorNoise { get; init; }

    /// <summary>Fills a row with the state's leading values, as the sensors give them.</summary>
    public void Measure(OdeState state, ref Rng noise, Span<double> row)
    {
        ReadOnlySpan<double> values = [state.X, state.Y, state.Z];
        for (int i = 0; i < row.Length; i++)
            row[i] = values[i] + (SensorNoise * noise.Normal());
    }

    /// <summary>The state one row later, under an input that is held.</summary>
    public OdeState Advance(OdeState state, double input, double dt) =>
        Ode.Advance(Derivative, state, input, dt, Substeps);
}
