using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Experiments;

/// <summary>The motor's speed, forecast over 1 s of a random binary input, from starts in the unit box.</summary>
internal static class MotorPrediction
{
    private const int Starts = 100;
    private const int Steps = 100;
    private const long Seed = 1611;

    /// <summary>‖forecast − truth‖ / ‖truth‖ for each start. The input is drawn anew at every row.</summary>
    public static double[] RelativeErrors(KoopmanModel model) =>
        [.. Enumerable.Range(0, Starts).Select(start => RelativeError(model, new Rng(Seed, start)))];

    private static double RelativeError(KoopmanModel model, Rng rng)
    {
        var motor = Motor.Definition;
        var layout = model.Parts.Layout;
        int newest = layout.History;
        double[] speeds = new double[newest + 1 + Steps];
        double[] inputs = new double[speeds.Length];
        var state = new OdeState(rng.Uniform(-1, 1), rng.Uniform(-1, 1));
        for (int row = 0; row < speeds.Length; row++)
        {
            speeds[row] = state.X;
            inputs[row] = (2 * rng.Below(2)) - 1;
            state = motor.Plant!.Advance(state, inputs[row], motor.Dt);
        }

        double[] start =
        [
            .. speeds[(newest - layout.Delays)..(newest + 1)],
            .. inputs[(newest - layout.InputDelays)..newest],
        ];
        double[] forecast = new double[Steps];
        model.PredictInto(start, forecast, inputs.AsSpan(newest, layout.InputRows(Steps)));
        double[] truth = speeds[^Steps..];
        double squaredError = forecast.Zip(truth, (a, b) => (a - b) * (a - b)).Sum();
        return Math.Sqrt(squaredError / truth.Sum(speed => speed * speed));
    }
}
