using KoopmanNet.Numerics;
using static KoopmanNet.Tests.Planted;

namespace KoopmanNet.Tests.Workflows;

/// <summary>Small recordings on which a score could flatter.</summary>
internal static class Cases
{
    /// <summary>
    /// A pressure of 1e5 Pa with noise of 30, beside a pendulum whose swing is of the order of 1e-3 m.
    /// </summary>
    public static Trajectories PressureBesidePendulum(int runs, double pascal = 1)
    {
        var swings = KoopmanNet.Data.Systems.Simulate("pendulum", runs);
        return new(swings.Select(WithPressure), swings.Dt, new() { States = ["pressure", "position", "speed"] });

        Trajectory WithPressure(Trajectory swing, int run)
        {
            var noise = Normal(swing.Length, 1, seed: run);
            return new(Mat.Build(swing.Length, 3, Value).ToArray());

            double Value(int row, int channel) =>
                channel == 0 ? (1e5 + (30 * noise[row, 0])) * pascal : 1e-3 * swing.X[row, channel - 1];
        }
    }

    /// <summary>x' = 1.2 x + u + noise of 0.01, logged under u = −0.6 x + noise of 1.</summary>
    public static Trajectories UnstableUnderFeedback(int rows)
    {
        var noise = Normal(rows, 2, seed: 0);
        var x = new double[rows, 1];
        var u = new double[rows, 1];
        for (int k = 0; k < rows; k++)
        {
            if (k > 0)
                x[k, 0] = (1.2 * x[k - 1, 0]) + u[k - 1, 0] + (0.01 * noise[k, 0]);
            u[k, 0] = (-0.6 * x[k, 0]) + noise[k, 1];
        }
        return new([new(x, inputs: u)]);
    }

    /// <summary>x' = (0.8 + gain · u) x + u, under a white input of deviation 0.3 about 0.5.</summary>
    public static Trajectories Bilinear(int rows, double gain, int seed = 0)
    {
        var noise = Normal(rows, 1, seed);
        var u = Mat.Build(rows, 1, (k, _) => 0.5 + (0.3 * noise[k, 0])).ToArray();
        var x = new double[rows, 1];
        for (int k = 1; k < rows; k++)
            x[k, 0] = ((0.8 + (gain * u[k - 1, 0])) * x[k - 1, 0]) + u[k - 1, 0];
        return new([new(x, inputs: u)], columns: new() { States = ["level"], Inputs = ["valve"] });
    }

    /// <summary>A damped oscillator under a white input, of whose two states only the first is measured.</summary>
    public static Trajectories HalfMeasured(int runs, int rows, double noise = 0)
    {
        var plant = Runs(
            Rotation(0.9, 0.4),
            runs,
            rows,
            new double[,]
            {
                { 0 },
                { 1 },
            },
            noise
        );
        return new(plant.Select(run => new Trajectory(run.X.ColRange(0, 1).ToArray(), inputs: run.GetInputs())));
    }
}
