using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>Forecasts in batches and by powers of K, and the arithmetic between steps and indexes.</summary>
internal static class Forecaster
{
    /// <summary>Forecasts from many states, on all cores.</summary>
    public static double[,,] Batch(ModelParts model, double[,] starts, int steps, double[,,]? inputs, int reencodeEvery)
    {
        var layout = model.Layout;
        int batch = starts.GetLength(0);
        if (batch == 0)
            return new double[0, Math.Max(steps, 0), layout.Channels];
        inputs ??= new double[batch, 0, 0];
        ForecastChecks.Require(
            model,
            Blas.Flatten<double>(starts),
            Blas.Flatten<double>(inputs),
            batch,
            steps,
            reencodeEvery
        );
        int inputRows = layout.InputRows(steps);
        if (layout.Inputs > 0 && (inputs.GetLength(0) != batch || inputs.GetLength(2) != layout.Inputs))
        {
            throw new KoopmanException(
                $"The inputs are {inputs.GetLength(0)} × {inputs.GetLength(1)} × {inputs.GetLength(2)}. "
                    + $"Give them as {batch} states × {inputRows} steps × {layout.Inputs} inputs."
            );
        }
        var result = new double[batch, steps, layout.Channels];
        Cores.ForRanges(batch, Rollout.BatchSize(model), (first, count) =>
        {
            var ownStarts = Blas.Flatten<double>(starts)[(first * layout.Size)..];
            var ownInputs = Blas.Flatten<double>(inputs)[(first * inputRows * layout.Inputs)..];
            var ownResult = Blas.Flatten<double>(result)[(first * steps * layout.Channels)..];
            Rollout.Run(model, ownStarts, ownInputs, count, steps, reencodeEvery, ownResult);
        });
        return result;
    }

    /// <summary>Writes a row of h(Kˢ · g(start)) for each s, through the eigendecomposition.</summary>
    public static void Jump(
        KoopmanModel model,
        ReadOnlySpan<double> start,
        ReadOnlySpan<double> steps,
        Span<double> result
    )
    {
        var parts = model.Parts;
        int side = parts.Dynamics.Side;
        int channels = parts.Layout.Channels;
        int block = Math.Clamp(steps.Length, 1, parts.Decoder.BlockSize);
        using var scratch = Scratch.Open();
        var state = scratch.Take(start.Length, 1);
        var first = scratch.Take(side, 1);
        var y = scratch.Take(side, 1);
        var lifted = scratch.Take(side, block);
        var decoded = scratch.Take(channels, block);
        start.CopyTo(state.Features());
        parts.Encoder.Apply(state, first);
        for (int done = 0; done < steps.Length; done += block)
        {
            int count = Math.Min(block, steps.Length - done);
            for (int k = 0; k < count; k++)
            {
                model.Power.Apply(steps[done + k], first.Features(), y.Features());
                SingleSample.Copy(y, lifted.ColRange(k, 1));
            }
            parts.Decoder.Apply(lifted.ColRange(0, count), decoded.ColRange(0, count));
            for (int channel = 0; channel < channels; channel++)
            {
                for (int k = 0; k < count; k++)
                    result[((done + k) * channels) + channel] = decoded[channel, k];
            }
        }
    }

    /// <summary>The number of steps between two indexes. One that is whole but for rounding is made whole.</summary>
    public static double StepsBetween(double start, double time, double dt)
    {
        double steps = (time - start) / dt;
        if (!double.IsFinite(steps))
        {
            throw new KoopmanException(
                $"There is no forecast from index {start} at index {time}. Give finite numbers."
            );
        }
        double whole = Math.Round(steps);
        double rounding = 1e-9 + (4 * Svd.Epsilon * (Math.Abs(time) + Math.Abs(start)) / dt);
        return Math.Abs(steps - whole) <= rounding ? whole : steps;
    }

    /// <summary>start + step · dt in decimal where that is exact, so that three steps of 0.1 reach 0.3.</summary>
    public static double TimeOf(double start, int step, double dt)
    {
        bool fitsDecimal = dt is > 1e-12 and < 1e9 && Math.Abs(start) < 1e15;
        bool isExact = fitsDecimal && (double)(decimal)dt == dt && (double)(decimal)start == start;
        return isExact ? (double)((decimal)start + (step * (decimal)dt)) : start + (step * dt);
    }
}
