using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>Turns a request for a forecast into steps or powers of K, and says what is doubtful about the answer.</summary>
internal static class Forecaster
{
    public static Forecast Steps(
        KoopmanModel model,
        ReadOnlySpan<double> start,
        int steps,
        ForecastOptions options,
        bool warn = true
    )
    {
        var states = Stepwise(model.Parts, start, steps, options);
        double[] times = [.. Enumerable.Range(1, steps).Select(step => TimeOf(options.StartTime, step, model.Dt))];
        return new(times, states, warn ? Warnings(model, [steps], times, states) : []);
    }

    public static Forecast At(
        KoopmanModel model,
        ReadOnlySpan<double> start,
        IReadOnlyList<double> times,
        ForecastOptions options
    )
    {
        var parts = model.Parts;
        int channels = parts.Decoder.Outputs;
        Rollout.RequireStates(parts, start, 1);
        if ((long)times.Count * channels > Limits.Values)
            throw new KoopmanException(
                $"The forecast would hold {(long)times.Count * channels:N0} numbers, and the limit is {Limits.Values:N0}. "
                    + "Ask for fewer indexes."
            );
        double[] steps = [.. times.Select(time => StepsBetween(options.StartTime, time, model.Dt))];
        var states = new double[times.Count, channels];
        var flat = Blas.Flatten<double>(states);
        if (parts.Dynamics.Inputs == 0 && options is { Inputs: null or { Length: 0 }, ReencodeEvery: 0 })
        {
            Jump(model, start, steps, flat);
            return new([.. times], states, Warnings(model, steps, times, states));
        }

        if (Array.FindIndex(steps, step => step < 0 || !double.IsInteger(step)) is var odd and >= 0)
        {
            throw new KoopmanException(
                $"The index {times[odd]} is {steps[odd]:G6} steps from the start at {options.StartTime}. "
                    + $"With {(parts.Dynamics.Inputs > 0 ? "control inputs" : "re-encoding")} a forecast goes forward by whole steps of {model.Dt}: ask for one of those."
            );
        }
        int last = (int)Math.Min(steps.DefaultIfEmpty().Max(), int.MaxValue);
        var path = last == 0 ? default : Blas.Flatten<double>(Stepwise(parts, start, last, options));
        for (int i = 0; i < steps.Length; i++)
        {
            if (steps[i] == 0)
                Jump(model, start, [0], flat.Slice(i * channels, channels));
            else
                path.Slice(((int)steps[i] - 1) * channels, channels).CopyTo(flat[(i * channels)..]);
        }
        return new([.. times], states, Warnings(model, steps, times, states));
    }

    /// <summary>A forecast with the intervals that the same request gives among the model's bags.</summary>
    public static Forecast Bounded(
        KoopmanModel model,
        double[] start,
        Func<KoopmanModel, double[], Forecast> predict
    ) =>
        model.Parts.Ensemble is { } ensemble
            ? ensemble.Bound(predict(model, start), model.Members, member => predict(member, start).States)
            : throw new KoopmanException(
                "The model has no intervals. Train it with model.bags: 100, or call Bagging.Add."
            );

    public static double[,,] Batch(ModelParts model, double[,] starts, int steps, double[,,]? inputs, int reencodeEvery)
    {
        int batch = starts.GetLength(0),
            size = model.Encoder.Inputs,
            channels = model.Decoder.Outputs,
            controls = model.Dynamics.Inputs;
        if (batch == 0)
            return new double[0, Math.Max(steps, 0), channels];
        inputs ??= new double[batch, 0, 0];
        Rollout.Require(model, Blas.Flatten<double>(starts), Blas.Flatten<double>(inputs), batch, steps, reencodeEvery);
        if (controls > 0 && (inputs.GetLength(0) != batch || inputs.GetLength(2) != controls))
            throw new KoopmanException(
                $"The inputs are {inputs.GetLength(0)} × {inputs.GetLength(1)} × {inputs.GetLength(2)}. "
                    + $"Give them as {batch} states × {steps} steps × {controls} inputs."
            );
        var result = new double[batch, steps, channels];
        Cores.ForRanges(batch, Rollout.BatchSize(model), (at, count) =>
            Rollout.Run(
                model,
                Blas.Flatten<double>(starts)[(at * size)..],
                Blas.Flatten<double>(inputs)[(at * steps * controls)..],
                count,
                steps,
                reencodeEvery,
                Blas.Flatten<double>(result)[(at * steps * channels)..]
            )
        );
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
        int side = parts.Dynamics.Side,
            channels = parts.Decoder.Outputs,
            chunk = Math.Clamp(steps.Length, 1, parts.Decoder.BlockSize);
        using var scratch = Scratch.Open();
        Mat<double> state = scratch.Take(start.Length, 1),
            first = scratch.Take(side, 1),
            y = scratch.Take(side, 1);
        Mat<double> lifted = scratch.Take(side, chunk),
            decoded = scratch.Take(channels, chunk);
        start.CopyTo(state.Flat(0, start.Length));
        parts.Encoder.Apply(state, first);
        for (int done = 0; done < steps.Length; done += chunk)
        {
            int count = Math.Min(chunk, steps.Length - done);
            for (int k = 0; k < count; k++)
            {
                model.Power.Apply(steps[done + k], first.Flat(0, side), y.Flat(0, side));
                y.CopyTo(lifted.ColRange(k, 1));
            }
            parts.Decoder.Apply(lifted.ColRange(0, count), decoded.ColRange(0, count));
            for (int c = 0; c < channels; c++)
            {
                for (int k = 0; k < count; k++)
                    result[((done + k) * channels) + c] = decoded[c, k];
            }
        }
    }

    /// <summary>The number of steps between two indexes. One that is whole but for rounding is made whole.</summary>
    public static double StepsBetween(double start, double time, double dt)
    {
        double steps = (time - start) / dt,
            whole = Math.Round(steps);
        if (!double.IsFinite(steps))
            throw new KoopmanException(
                $"There is no forecast from index {start} at index {time}. Give finite numbers."
            );
        return Math.Abs(steps - whole) <= 1e-9 + (4 * Svd.Epsilon * (Math.Abs(time) + Math.Abs(start)) / dt)
            ? whole
            : steps;
    }

    /// <summary>start + step · dt in decimal where that is exact, so that three steps of 0.1 reach 0.3.</summary>
    private static double TimeOf(double start, int step, double dt) =>
        dt is > 1e-12 and < 1e9
        && Math.Abs(start) < 1e15
        && (double)(decimal)dt == dt
        && (double)(decimal)start == start
            ? (double)((decimal)start + (step * (decimal)dt))
            : start + (step * dt);

    private static double[,] Stepwise(ModelParts model, ReadOnlySpan<double> start, int steps, ForecastOptions options)
    {
        ReadOnlySpan<double> inputs = options.Inputs is null ? default : Blas.Flatten<double>(options.Inputs);
        if (model.Dynamics.Inputs > 0 && options.Inputs is { } given)
        {
            if (given.GetLength(1) != model.Dynamics.Inputs)
                throw new KoopmanException(
                    $"The inputs have {given.GetLength(1)} columns. Give one for each of: {string.Join(", ", model.Columns.Inputs)}."
                );
            inputs = inputs[..(Math.Clamp(steps, 0, given.GetLength(0)) * model.Dynamics.Inputs)];
        }
        Rollout.Require(model, start, inputs, 1, steps, options.ReencodeEvery);
        var states = new double[steps, model.Decoder.Outputs];
        Rollout.Run(model, start, inputs, 1, steps, options.ReencodeEvery, Blas.Flatten<double>(states));
        return states;
    }

    private static List<string> Warnings(
        KoopmanModel model,
        double[] steps,
        IReadOnlyList<double> times,
        double[,] states
    )
    {
        List<string> warnings = [.. model.Power.Warnings(steps)];
        if (steps.Any(step => step > 0) && model.Spectrum.Instability is { } instability)
            warnings.Add(instability);
        if (Blas.IndexOfNonFinite<double>(Blas.Flatten<double>(states)) is var at and >= 0)
            warnings.Add($"The forecast overflows at index {times[at / states.GetLength(1)]}.");
        return warnings;
    }
}
