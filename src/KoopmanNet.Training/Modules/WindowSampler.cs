using KoopmanNet.Data;
using KoopmanNet.Numerics;
using static TorchSharp.torch;

namespace KoopmanNet.Training;

/// <summary>
/// Draws windows at random from anywhere inside some runs, with the delays that an autoencoder reads. No window
/// crosses the end of a run or a gap.
/// </summary>
public sealed class WindowSampler
{
    private readonly KoopmanAutoencoder autoencoder;
    private readonly Windows windows;
    private Rng random;

    /// <summary>Finds the windows of the data.</summary>
    /// <param name="autoencoder">Batches are made for it, on the device and in the type that it has by then.</param>
    /// <param name="data">Runs with the model's columns and time step.</param>
    /// <param name="horizon">The number of steps in a window.</param>
    /// <param name="seed">Fixes the sequence of batches.</param>
    /// <exception cref="KoopmanException">The data does not fit the model, or no run is long enough.</exception>
    public WindowSampler(KoopmanAutoencoder autoencoder, Trajectories data, int horizon, int seed = 0)
    {
        ArgumentNullException.ThrowIfNull(autoencoder);
        ArgumentNullException.ThrowIfNull(data);
        if (horizon < 1)
            throw new KoopmanException($"horizon is {horizon}, but must be at least 1.");

        var model = autoencoder.Origin.Parts;
        data.RequireColumns(model.Columns);
        var runs = data.AtStep(model.Dt).Grid.Runs;
        Windows.Require(runs, model.Layout.History, horizon, "training", "training.horizon");
        this.autoencoder = autoencoder;
        windows = new(runs, model.Layout, horizon);
        random = new(seed);
    }

    private StateLayout Layout => windows.Layout;

    private int Horizon => windows.Span;

    /// <summary>Draws the next batch.</summary>
    /// <param name="batchSize">The number of windows.</param>
    /// <param name="horizonSamples">
    /// How many of a window's later steps the batch holds, one from each of as many equal parts of the horizon. The
    /// default is every step. A few make a step of training much cheaper.
    /// </param>
    public WindowBatch Sample(int batchSize, int? horizonSamples = null)
    {
        if (batchSize < 1)
            throw new KoopmanException($"batchSize is {batchSize}, but must be at least 1.");
        if (horizonSamples < 1)
            throw new KoopmanException($"horizonSamples is {horizonSamples}, but must be at least 1.");
        int[] steps = DrawSteps(Math.Min(horizonSamples ?? Horizon, Horizon));
        RequireRoom(batchSize, steps.Length);

        var states = new Mat<double>(batchSize * steps.Length, Layout.EncoderSize);
        var inputs = new Mat<double>(batchSize * Layout.InputRows(Horizon), Layout.Inputs);
        for (int window = 0; window < batchSize; window++)
        {
            WriteRandomWindow(
                steps,
                states.RowRange(window * steps.Length, steps.Length),
                inputs.RowRange(window * Layout.InputRows(Horizon), Layout.InputRows(Horizon))
            );
        }
        return ToBatch(steps, states, inputs, batchSize);
    }

    private int[] DrawSteps(int samples)
    {
        int[] steps = new int[samples + 1];
        for (int part = 1; part <= samples; part++)
        {
            int before = (int)((long)Horizon * (part - 1) / samples);
            int last = (int)((long)Horizon * part / samples);
            steps[part] = before + 1 + random.Below(last - before);
        }
        return steps;
    }

    private void RequireRoom(int batchSize, int steps)
    {
        long perWindow = ((long)steps * Layout.EncoderSize) + ((Horizon + 1L) * Layout.Inputs);
        if (perWindow > Limits.Values / batchSize)
        {
            throw new KoopmanException(
                $"A batch of {batchSize:N0} windows would hold more than {Limits.Values:N0} values. "
                    + "Lower batchSize, horizonSamples or the horizon."
            );
        }
    }

    private void WriteRandomWindow(int[] steps, Mat<double> states, Mat<double> inputs)
    {
        var (runIndex, firstRow) = windows[random.Below((int)Math.Min(windows.Count, int.MaxValue))];
        var run = windows.Runs[runIndex];
        int start = firstRow + windows.History;
        for (int i = 0; i < steps.Length; i++)
        {
            Layout.WriteState(run, start + steps[i], states.Row(i));
            if (Layout.Feedthrough)
                run.U.Row(start + steps[i]).CopyTo(states.Row(i)[Layout.Size..]);
        }
        if (Layout.Inputs > 0)
            run.U.RowRange(start, inputs.Rows).CopyTo(inputs);
    }

    private WindowBatch ToBatch(int[] steps, Mat<double> states, Mat<double> inputs, int batchSize)
    {
        var stateTensor = ToTensor(states, batchSize);
        var rows = stateTensor.narrow(2, Layout.NewestRowOffset, Layout.Channels);
        var inputTensor = Layout.Inputs > 0 ? ToTensor(inputs, batchSize) : null;
        var rowInputs = Layout.Feedthrough ? stateTensor.narrow(2, Layout.Size, Layout.Inputs) : null;
        return new(steps, stateTensor, rows, inputTensor, rowInputs);
    }

    /// <summary>[batch, the rows of a window, columns], where and as the autoencoder's parameters are.</summary>
    private Tensor ToTensor(Mat<double> rows, int batchSize)
    {
        using var scope = NewDisposeScope();
        var like = autoencoder.Koopman.Parts.Weight;
        var values = Tensors.From(rows).view(batchSize, -1, rows.Cols);
        return values.to(like.dtype).to(like.device).MoveToOuterDisposeScope();
    }
}
