namespace KoopmanNet.Data;

/// <summary>The equations of a built-in system with one input, so that a controller can drive it step by step.</summary>
/// <param name="Derivative">The right-hand side.</param>
/// <param name="Rest">Where it stays under an input of zero.</param>
internal sealed record Plant(VectorField Derivative, OdeState Rest)
{
    /// <summary>The integrator's steps between two rows.</summary>
    public int Substeps { get; init; } = 1;

    /// <summary>The deviation of the noise on each measurement.</summary>
    public double SensorNoise { get; init; }

    /// <summary>The state one row later, under an input that is held.</summary>
    public OdeState Advance(OdeState state, double input, double dt) =>
        Ode.Advance(Derivative, state, input, dt, Substeps);
}
