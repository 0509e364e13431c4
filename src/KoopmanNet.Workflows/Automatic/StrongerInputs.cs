using KoopmanNet.Analysis;
using KoopmanNet.Fitting;
using KoopmanNet.Numerics;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>
/// Drives a model a little harder than its data did. A bilinear model turns unstable beyond some input, which its
/// scores cannot show if that input is just outside the data.
/// </summary>
internal static class StrongerInputs
{
    // The inputs swing this many times as far about their mean.
    private const double InputFactor = 1.5;

    // A linear plant's outputs swing 1.5 times as far then, and a quadratic one's 2.25 times.
    private const double MostOutputFactor = 3;

    /// <summary>Whether some output swings out of all proportion when the training runs are driven harder.</summary>
    public static bool RunAwayWith(KoopmanModel model, Trajectories train)
    {
        var layout = model.Parts.Layout;
        double[] meanInputs = Moments.OfInputs(PairSource.Of(train, layout)).Mean;
        double[] meanOutputs = ChannelScales.Of(train).Means;
        double[] measured = new double[layout.Channels];
        double[] simulated = new double[layout.Channels];
        foreach (var run in train.Grid.Runs)
        {
            Widen(measured, run.X);
            int steps = run.X.Rows - layout.History - 2;
            if (steps < 1)
                continue;
            var inputs = Mat.Build(layout.InputRows(steps), layout.Inputs, (row, j) =>
                meanInputs[j] + (InputFactor * (run.U[layout.History + row, j] - meanInputs[j]))
            );
            var forecast = model.Predict(
                layout.StateAt(run, layout.History),
                steps,
                new() { Inputs = inputs.ToArray() }
            );
            Widen(simulated, Mat.From(forecast.States));
        }
        return !simulated.Zip(measured).All(swing => swing.First <= MostOutputFactor * swing.Second);

        // NaN stays in a swing, and fails the comparison above.
        void Widen(double[] swings, Mat<double> rows)
        {
            for (int row = 0; row < rows.Rows; row++)
            {
                for (int channel = 0; channel < swings.Length; channel++)
                    swings[channel] = Math.Max(swings[channel], Math.Abs(rows[row, channel] - meanOutputs[channel]));
            }
        }
    }
}
