using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>
/// The bilinear DC motor of Korda and Mezić (arXiv:1611.03537), with the rotor current x1, the speed x2 and the stator
/// current u, all scaled. Only x2 is measured.
/// <code>
/// dx1/dt = 19.108 − 39.3153 x1 − 32.2293 x2 u
/// dx2/dt = −3.3333 − 1.6599 x2 + 22.9478 x1 u
/// </code>
/// </summary>
internal static class Motor
{
    private const double Supply = 19.108;
    private const double Resistance = 39.3153;
    private const double BackEmf = 32.2293;
    private const double Load = 3.3333;
    private const double Friction = 1.6599;
    private const double Torque = 22.9478;

    private const int Substeps = 2;
    private const int LongestHold = 20;

    // Levels are drawn up to this and cut at ±1, so that the data holds the limits, where a controller often works.
    private const double WidestLevel = 1.2;

    /// <summary>Runs start in the unit box. The input holds a level within ±1 for 1 to 20 rows.</summary>
    public static BuiltInSystem Definition { get; } =
        new("motor", Dt: 0.01, Steps: 200, States: ["x2"], Sample)
        {
            Inputs = ["u"],
            TrainingRuns = 200,
            ValidationRuns = 50,
            TestRuns = 50,
            Plant = new(Derivative, Start: new(0, Supply / Resistance)) { Substeps = Substeps },
        };

    private static bool Sample(ref Rng rng, double dt, Mat<double> states, Mat<double> inputs)
    {
        int row = 0;
        while (row < inputs.Rows)
        {
            int heldRows = Math.Min(1 + rng.Below(LongestHold), inputs.Rows - row);
            inputs.RowRange(row, heldRows).Fill(Math.Clamp(rng.Uniform(-WidestLevel, WidestLevel), -1, 1));
            row += heldRows;
        }
        var start = new OdeState(rng.Uniform(-1, 1), rng.Uniform(-1, 1));
        Ode.Solve(Derivative, start, dt, states, inputs, Substeps);
        return true;
    }

    /// <summary>The speed comes first in the state, because a run records a state's leading values.</summary>
    private static OdeState Derivative(OdeState state, double u)
    {
        double speed = state.X;
        double current = state.Y;
        double acceleration = (Torque * current * u) - (Friction * speed) - Load;
        double currentRate = Supply - (Resistance * current) - (BackEmf * speed * u);
        return new(acceleration, currentRate);
    }
}
