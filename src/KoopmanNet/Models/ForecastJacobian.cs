using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>
/// One forecast with its derivative by all its inputs U. With S = ∂y/∂U, and the derivatives [A B] of a step and
/// [C D] of the decoder along the forecast,
/// <code>
/// S[k + 1] = A[k] · S[k] + B[k] · ∂u[k]/∂U
/// ∂x[k]/∂U = C[k] · S[k] + D[k] · ∂u[k]/∂U
/// </code>
/// It goes by stretches, from one encoding to the next, and allocates nothing once warm.
/// </summary>
internal ref struct ForecastJacobian
{
    private readonly ModelParts model;
    private readonly StateLayout layout;
    private readonly ReadOnlySpan<double> inputs;
    private readonly int side;

    // The column that the encoder reads at the start of the stretch.
    private readonly Mat<double> state;

    // These have a column for each number in the inputs.
    private readonly Mat<double> rowsByInputs;
    private Mat<double> yByInputs;
    private Mat<double> spare;

    // The steps before the stretch.
    private int done;

    private ForecastJacobian(ModelParts model, ReadOnlySpan<double> inputs, int steps, Scratch scratch)
    {
        this.model = model;
        this.inputs = inputs;
        layout = model.Layout;
        side = model.Dynamics.Side;
        state = scratch.Take(layout.EncoderSize, 1);
        rowsByInputs = scratch.Take(steps * layout.Channels, inputs.Length);
        yByInputs = scratch.Take(side, inputs.Length);
        spare = scratch.Take(side, inputs.Length);
    }

    /// <summary>Writes [step, channel] and [step, channel, row of inputs, input]. It checks no arguments.</summary>
    public static void Run(
        ModelParts model,
        ReadOnlySpan<double> start,
        ReadOnlySpan<double> inputs,
        Span<double> rows,
        Span<double> jacobian
    )
    {
        int channels = model.Layout.Channels;
        int steps = rows.Length / channels;
        int stretch = model.ReencodeEvery > 0 ? Math.Min(steps, model.ReencodeEvery) : steps;
        using var scratch = Scratch.Open();
        var forecast = new ForecastJacobian(model, inputs, steps, scratch);
        start.CopyTo(forecast.state.Features());
        for (int first = 0; first < steps; first += stretch)
            forecast.TakeStretch(rows.Slice(first * channels, Math.Min(stretch, steps - first) * channels));
        for (int i = 0; i < rows.Length; i++)
            forecast.rowsByInputs.Row(i).CopyTo(jacobian[(i * inputs.Length)..]);
    }

    private void TakeStretch(Span<double> rows)
    {
        int count = rows.Length / layout.Channels;
        using var scratch = Scratch.Open();
        var path = scratch.Take(side + layout.Inputs, count + 1);
        Forecast(path, rows);
        DifferentiateEncoder();
        DifferentiateSteps(path);
        layout.Advance(state.Features()[..layout.Size], rows, InputRows(done, count));
        done += count;
    }

    private readonly ReadOnlySpan<double> InputRows(int first, int count) =>
        inputs.Slice(first * layout.Inputs, count * layout.Inputs);

    /// <summary>Writes the stretch's rows, and [y; u] of its start and of each row as the columns of a path.</summary>
    private readonly void Forecast(in Mat<double> path, Span<double> rows)
    {
        int count = path.Cols - 1;
        using var scratch = Scratch.Open();
        var y = scratch.Take(side, 1);
        var next = scratch.Take(side, 1);
        var u = scratch.Take(layout.Inputs, 1);
        InputRows(done, 1)[..layout.DirectInputs].CopyTo(state.Features()[layout.Size..]);
        model.Encoder.Apply(state, y);
        for (int step = 0; step <= count; step++)
        {
            // The last row has inputs only where the decoder reads them.
            if (step < count || layout.Feedthrough)
                InputRows(done + step, 1).CopyTo(u.Features());
            SingleSample.Copy(y, path.Block(0, side, step, 1));
            SingleSample.Copy(u, path.Block(side, layout.Inputs, step, 1));
            if (step == count)
                break;
            model.Dynamics.Step(y, u, next);
            (y, next) = (next, y);
        }

        var decoded = scratch.Take(layout.Channels, count);
        model.Decoder.Apply(DecoderPoints(path), decoded);
        for (int step = 0; step < count; step++)
        {
            for (int channel = 0; channel < layout.Channels; channel++)
                rows[(step * layout.Channels) + channel] = decoded[channel, step];
        }
    }

    private readonly Mat<double> DecoderPoints(in Mat<double> path) =>
        path.Block(0, model.Decoder.Inputs, 1, path.Cols - 1);

    /// <summary>S at the start of a stretch, from the forecast rows and the inputs that the encoder reads.</summary>
    private readonly void DifferentiateEncoder()
    {
        if (done == 0 && !layout.Feedthrough)
        {
            yByInputs.Fill(0);
            return;
        }
        using var scratch = Scratch.Open();
        var stateByInputs = scratch.Take(layout.EncoderSize, inputs.Length);
        stateByInputs.Fill(0);

        int forecastOutputs = Math.Min(layout.OutputSize, done * layout.Channels);
        var newestRows = rowsByInputs.RowRange((done * layout.Channels) - forecastOutputs, forecastOutputs);
        newestRows.CopyTo(stateByInputs.RowRange(layout.OutputSize - forecastOutputs, forecastOutputs));

        int inputsSoFar = layout.InputRows(done) * layout.Inputs;
        int inputsRead = Math.Min(layout.EncoderSize - layout.OutputSize, inputsSoFar);
        for (int back = 1; back <= inputsRead; back++)
            stateByInputs[layout.EncoderSize - back, inputsSoFar - back] = 1;

        Blas.Multiply(new Jacobians(model.Encoder, state, scratch).At(0), stateByInputs, yByInputs);
    }

    private void DifferentiateSteps(in Mat<double> path)
    {
        int count = path.Cols - 1;
        using var scratch = Scratch.Open();
        var dynamics = new StepJacobians(model.Dynamics, path.ColRange(0, count), scratch);
        var decoder = new Jacobians(model.Decoder, DecoderPoints(path), scratch);
        for (int step = 0; step < count; step++)
        {
            Chain(dynamics.At(step), done + step, spare);
            (yByInputs, spare) = (spare, yByInputs);
            var row = rowsByInputs.RowRange((done + step) * layout.Channels, layout.Channels);
            Chain(decoder.At(step), done + step + 1, row);
        }
    }

    /// <summary>The derivative by U of a function of y, or of y and the inputs of one row.</summary>
    private readonly void Chain(in Mat<double> jacobian, int row, in Mat<double> result)
    {
        Blas.Multiply(jacobian.ColRange(0, side), yByInputs, result);
        for (int input = 0; input < jacobian.Cols - side; input++)
        {
            int column = (row * layout.Inputs) + input;
            for (int i = 0; i < result.Rows; i++)
                result[i, column] += jacobian[i, side + input];
        }
    }
}
