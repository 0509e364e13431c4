using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>Steps a batch of states forward: encode, y' = K · y + B · u, decode. It allocates nothing once warm.</summary>
internal static class Rollout
{
    /// <summary>How many states go through the layers together.</summary>
    public static int BatchSize(ModelParts model) =>
        Math.Min(64, Math.Min(model.Encoder.BlockSize, model.Decoder.BlockSize));

    public static void RequireStates(ModelParts model, ReadOnlySpan<double> starts, int batch)
    {
        int channels = model.Decoder.Outputs;
        if (starts.Length != (long)batch * model.Encoder.Inputs)
        {
            throw new KoopmanException(
                $"A state has {starts.Length / batch} numbers, but the model needs {model.Encoder.Inputs}: "
                    + (
                        model.Layout.Delays == 0
                            ? "one for each channel."
                            : $"{model.Layout.Delays + 1} rows of {channels}, oldest first."
                    )
            );
        }
        if (Blas.IndexOfNonFinite(starts) is var at and >= 0)
            throw new KoopmanException(
                $"The starting value of '{model.Columns.States[at % channels]}' is {starts[at]}. Give finite numbers."
            );
    }

    public static void RequireReencoding(int reencodeEvery)
    {
        if (reencodeEvery < 0)
            throw new KoopmanException(
                $"Re-encoding every {reencodeEvery} steps has no meaning. Give a positive number, or 0 for never."
            );
    }

    public static void Require(
        ModelParts model,
        ReadOnlySpan<double> starts,
        ReadOnlySpan<double> inputs,
        int batch,
        int steps,
        int reencodeEvery
    )
    {
        RequireStates(model, starts, batch);
        if (steps < 1)
            throw new KoopmanException($"The number of steps is {steps}, but must be 1 or more.");
        if ((double)batch * steps * model.Decoder.Outputs > Limits.Values)
            throw new KoopmanException(
                $"The forecast would hold {(double)batch * steps * model.Decoder.Outputs:N0} numbers, "
                    + $"and the limit is {Limits.Values:N0}. Ask for fewer steps, or for single indexes."
            );
        RequireReencoding(reencodeEvery);
        if (inputs.Length != (long)batch * steps * model.Dynamics.Inputs)
        {
            throw new KoopmanException(
                model.Dynamics.Inputs == 0
                    ? "The model has no control inputs, but some were given. Leave them out, or train with inputs."
                    : $"The model needs its control inputs ({string.Join(", ", model.Columns.Inputs)}) for each of {steps} steps, "
                        + $"and there are {inputs.Length / batch / model.Dynamics.Inputs} rows. Give a row of inputs for each step."
            );
        }
        if (Blas.IndexOfNonFinite(inputs) is var at and >= 0)
            throw new KoopmanException(
                $"The input '{model.Columns.Inputs[at % model.Dynamics.Inputs]}' of step {(at / model.Dynamics.Inputs % steps) + 1} is {inputs[at]}. "
                    + "Give finite numbers."
            );
    }

    /// <summary>Takes [batch, state] and [batch, steps, inputs], and writes [batch, steps, channels]. The batch is at most <see cref="BatchSize"/>.</summary>
    public static void Run(
        ModelParts model,
        ReadOnlySpan<double> starts,
        ReadOnlySpan<double> inputs,
        int batch,
        int steps,
        int reencodeEvery,
        Span<double> result
    )
    {
        int size = model.Encoder.Inputs,
            channels = model.Decoder.Outputs,
            controls = model.Dynamics.Inputs,
            side = model.Dynamics.Side;
        int chunk = Math.Clamp(model.Decoder.BlockSize / batch, 1, steps);
        using var scratch = Scratch.Open();
        Mat<double> state = scratch.Take(size, batch),
            y = scratch.Take(side, batch),
            u = scratch.Take(controls, batch);
        Mat<double> lifted = scratch.Take(side, chunk * batch),
            decoded = scratch.Take(channels, chunk * batch);
        for (int done = 0; done < steps; )
        {
            if (done == 0 || (reencodeEvery > 0 && done % reencodeEvery == 0))
            {
                // The history is the start followed by the forecast so far.
                for (int b = 0; b < batch; b++)
                {
                    for (int i = 0, at = done * channels; i < size; i++, at++)
                        state[i, b] = at < size ? starts[(b * size) + at] : result[(b * steps * channels) + at - size];
                }
                model.Encoder.Apply(state, y);
            }
            int count = Math.Min(
                Math.Min(chunk, steps - done),
                reencodeEvery > 0 ? reencodeEvery - (done % reencodeEvery) : steps
            );
            var previous = y;
            for (int k = 0; k < count; k++)
            {
                var next = lifted.ColRange(k * batch, batch);
                Blas.Multiply(model.Dynamics.K, previous, next);
                if (controls > 0)
                {
                    Gather(inputs[((done + k) * controls)..], steps * controls, u);
                    Blas.Multiply(model.Dynamics.B, u, next, add: true);
                }
                previous = next;
            }
            previous.CopyTo(y);
            model.Decoder.Apply(lifted.ColRange(0, count * batch), decoded.ColRange(0, count * batch));
            for (int c = 0; c < channels; c++)
            {
                var row = decoded.Row(c);
                for (int k = 0; k < count; k++)
                {
                    for (int b = 0, at = ((done + k) * channels) + c; b < batch; b++, at += steps * channels)
                        result[at] = row[(k * batch) + b];
                }
            }
            done += count;
        }
    }

    private static void Gather(ReadOnlySpan<double> source, int stride, Mat<double> block)
    {
        for (int i = 0; i < block.Rows; i++)
        {
            for (int b = 0; b < block.Cols; b++)
                block[i, b] = source[(b * stride) + i];
        }
    }
}
