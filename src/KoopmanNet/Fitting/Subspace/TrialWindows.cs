using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>Evenly spread windows of the training data, on which many linear models can be tried quickly.</summary>
internal sealed class TrialWindows
{
    private const int MostWindows = 64;
    private const int MostSteps = 400;

    private readonly int earlySteps;

    // A column for each window: what the encoder reads at its start, and its standardised rows from there on.
    private readonly Mat<double> starts;
    private readonly Mat<double>[] outputs;
    private readonly Mat<double>[] inputs;

    public TrialWindows(Trajectories data, StateLayout layout, HankelFactor hankel)
    {
        // Half of the longest run, so that windows can start at different places in it.
        int longest = data.Grid.Runs.Max(run => run.X.Rows) - layout.History - 1;
        int steps = Math.Clamp(longest / 2, 1, MostSteps);
        earlySteps = Math.Min(steps, hankel.Future);

        var windows = new Windows(data.Grid.Runs, layout, steps);
        int count = (int)Math.Min(MostWindows, windows.Count);
        var places = Enumerable.Range(0, count).Select(i => i * windows.Count / count).ToArray();
        starts = new(layout.EncoderSize, count);
        foreach (var (column, place) in places.Index())
            windows.States(place, 0, starts.ColRange(column, 1));

        var origins = places.Select(place => windows[place]).ToArray();
        outputs =
        [
            .. Enumerable.Range(0, steps + 1).Select(step => hankel.OutputScaling.Apply(Rows(run => run.X, step))),
        ];
        inputs =
        [
            .. Enumerable.Range(0, steps + 1).Select(step => hankel.InputScaling.Apply(Rows(run => run.U, step))),
        ];

        Mat<double> Rows(Func<Run, Mat<double>> valuesOf, int step) =>
            Mat.Build(valuesOf(windows.Runs[0]).Cols, count, (channel, column) =>
            {
                var (run, row) = origins[column];
                return valuesOf(windows.Runs[run])[row + layout.History + step, channel];
            });
    }

    /// <summary>
    /// The mean squared error of simulating the windows, as a share of the outputs' variance: over the few steps that
    /// the fit predicts, and over all. It is infinite where the simulation overflows.
    /// </summary>
    public (double Early, double Whole) Errors(StateSpace model)
    {
        int order = model.Order;
        var extended = Mat.Build(model.Transition.Rows, starts.Cols, (_, _) => 1);
        var state = extended.RowRange(0, order);
        var u = extended.RowRange(order + 1, model.Layout.Inputs);
        var next = new Mat<double>(order, starts.Cols);
        var error = new Mat<double>(model.Layout.Channels, starts.Cols);
        model.Estimator.Apply(starts, state);
        inputs[0].CopyTo(u);

        double[] squares = new double[outputs.Length - 1];
        for (int step = 1; step < outputs.Length; step++)
        {
            Blas.TransposeMultiply(model.Transition, extended, next);
            next.CopyTo(state);
            inputs[step].CopyTo(u);
            Blas.TransposeMultiply(model.Output, extended.RowRange(0, model.Output.Rows), error);
            Blas.Combine(error, 1, error, -1, outputs[step]);
            double mean = Blas.SumOfSquares(error) / (error.Rows * error.Cols);
            squares[step - 1] = double.IsNaN(mean) ? double.PositiveInfinity : mean;
        }
        return (squares.Take(earlySteps).Average(), squares.Average());
    }
}
