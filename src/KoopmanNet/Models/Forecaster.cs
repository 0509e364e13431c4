using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>Takes consecutive rows of a forecast, which hold only during the call.</summary>
/// <param name="done">The steps before the first of them.</param>
/// <param name="rows">The rows, one after another.</param>
internal delegate void RowsVisitor(int done, ReadOnlySpan<double> rows);

/// <summary>Turns a request for a forecast into steps or powers of K, and says what is doubtful about it.</summary>
internal static class Forecaster
{
    /// <summary>Forecasts steps 1, 2 and so on.</summary>
    public static Forecast Steps(KoopmanModel model, ReadOnlySpan<double> start, int steps, ForecastOptions options)
    {
        var states = Stepwise(model.Parts, start, steps, options);
        double[] times = [.. Enumerable.Range(1, steps).Select(step => TimeOf(options.StartTime, step, model.Dt))];
        var forecast = new Forecast(times, states, Warnings(model, [steps], times, states));
        if (!options.Intervals)
            return forecast;
        double[] state = start.ToArray();
        return WithIntervals(model, forecast, member => Stepwise(member.Parts, state, steps, options));
    }

    /// <summary>Forecasts at the given indexes.</summary>
    public static Forecast At(
        KoopmanModel model,
        ReadOnlySpan<double> start,
        IReadOnlyList<double> times,
        ForecastOptions options
    )
    {
        ForecastChecks.RequireStates(model.Parts, start, 1);
        ForecastChecks.RequireRoom((double)times.Count * model.Parts.Layout.Channels, "Ask for fewer indexes.");
        double[] steps = [.. times.Select(time => StepsBetween(options.StartTime, time, model.Dt))];
        bool jumps = model.Parts.Dynamics.CanJump && options is { Inputs: null or { Length: 0 }, ReencodeEvery: 0 };
        if (!jumps)
            RequireWholeSteps(model, times, steps, options.StartTime);

        double[] state = start.ToArray();
        var states = Rows(model);
        var forecast = new Forecast([.. times], states, Warnings(model, steps, times, states));
        return options.Intervals ? WithIntervals(model, forecast, Rows) : forecast;

        double[,] Rows(KoopmanModel member)
        {
            var rows = new double[steps.Length, member.Parts.Layout.Channels];
            if (jumps)
                Jump(member, state, steps, Blas.Flatten<double>(rows));
            else
                PickSteps(member.Parts, state, steps, options, rows);
            return rows;
        }
    }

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
            Rollout.Run(
                model,
                Blas.Flatten<double>(starts)[(first * layout.Size)..],
                Blas.Flatten<double>(inputs)[(first * inputRows * layout.Inputs)..],
                count,
                steps,
                reencodeEvery,
                Blas.Flatten<double>(result)[(first * steps * layout.Channels)..]
            )
        );
        return result;
    }

    /// <summary>Shows a forecast to <paramref name="visit"/> block by block, so that it may be of any size.</summary>
    public static void InBlocks(
        ModelParts model,
        ReadOnlySpan<double> start,
        int steps,
        ForecastOptions options,
        RowsVisitor visit
    )
    {
        var inputs = InputsOf(model, options, steps);
        ForecastChecks.RequireStates(model, start, 1);
        ForecastChecks.RequireSteps(steps);
        int reencodeEvery = model.ReencodingPeriod(options.ReencodeEvery);
        ForecastChecks.RequireInputs(model, inputs, 1, steps);

        using var scratch = Scratch.Open();
        int channels = model.Layout.Channels;
        var rows = scratch.Take(1, Rollout.LongestBlock(model, 1, steps) * channels).Row(0);
        var rollout = new Rollout(model, start, inputs, 1, steps, reencodeEvery, scratch);
        while (rollout.MoveNext())
        {
            rollout.CopyRows(0, rows);
            visit(rollout.Done, rows[..(rollout.Count * channels)]);
        }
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

    private static double[,] Stepwise(ModelParts model, ReadOnlySpan<double> start, int steps, ForecastOptions options)
    {
        var inputs = InputsOf(model, options, steps);
        int reencodeEvery = model.ReencodingPeriod(options.ReencodeEvery);
        ForecastChecks.Require(model, start, inputs, 1, steps, reencodeEvery);
        var states = new double[steps, model.Layout.Channels];
        Rollout.Run(model, start, inputs, 1, steps, reencodeEvery, Blas.Flatten<double>(states));
        return states;
    }

    /// <summary>Steps as far as the last of some whole steps, and keeps the rows of those.</summary>
    private static void PickSteps(
        ModelParts model,
        double[] start,
        double[] steps,
        ForecastOptions options,
        double[,] result
    )
    {
        int channels = model.Layout.Channels;
        var wanted = new Queue<int>(Enumerable.Range(0, steps.Length).OrderBy(i => steps[i]));
        if (steps.Contains(0))
        {
            var input = model.Layout.Feedthrough ? InputsOf(model, options, 0) : default;
            ForecastChecks.RequireInputs(model, input, 1, 0);
            Pick(-1, model.Decode(model.Encode(start, input).Data, input).Data);
        }
        int last = (int)steps.DefaultIfEmpty().Max();
        if (last > 0)
            InBlocks(model, start, last, options, Pick);

        void Pick(int done, ReadOnlySpan<double> rows)
        {
            int reached = done + (rows.Length / channels);
            while (wanted.Count > 0 && steps[wanted.Peek()] <= reached)
            {
                int i = wanted.Dequeue();
                int row = (int)steps[i] - done - 1;
                rows.Slice(row * channels, channels).CopyTo(Blas.Flatten<double>(result)[(i * channels)..]);
            }
        }
    }

    /// <summary>The rows of the inputs that so many steps read, or all of them if there are too few.</summary>
    private static ReadOnlySpan<double> InputsOf(ModelParts model, ForecastOptions options, int steps)
    {
        if (options.Inputs is not { } given)
            return default;
        var all = Blas.Flatten<double>(given);
        int width = model.Layout.Inputs;
        if (width == 0)
            return all;
        if (given.GetLength(1) != width)
        {
            throw new KoopmanException(
                $"The inputs have {given.GetLength(1)} columns. "
                    + $"Give one for each of: {string.Join(", ", model.Columns.Inputs)}."
            );
        }
        int rows = Math.Clamp(model.Layout.InputRows(steps), 0, given.GetLength(0));
        return all[..(rows * width)];
    }

    private static void RequireWholeSteps(KoopmanModel model, IReadOnlyList<double> times, double[] steps, double start)
    {
        int odd = Array.FindIndex(steps, step => step < 0 || step > Limits.Values || !double.IsInteger(step));
        if (odd < 0)
            return;
        string cause = model.Parts.Dynamics.CanJump ? "re-encoding" : "control inputs";
        string advice =
            steps[odd] > Limits.Values ? $", and the limit is {Limits.Values:N0} of them" : ": ask for one of those";
        throw new KoopmanException(
            $"The index {times[odd]} is {steps[odd]:G6} steps from the start at {start}. "
                + $"With {cause} a forecast goes forward by whole steps of {model.Dt}{advice}."
        );
    }

    /// <summary>Adds the intervals that the same request gives among the model's bags.</summary>
    private static Forecast WithIntervals(KoopmanModel model, Forecast forecast, Func<KoopmanModel, double[,]> predict)
    {
        if (model.Parts.Ensemble is not { } ensemble)
        {
            throw new KoopmanException(
                "The model has no intervals. Train it with model.bags: 100, or call Bagging.Add."
            );
        }
        return ensemble.Bound(forecast, model.Members, predict);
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
        int overflow = Blas.IndexOfNonFinite<double>(Blas.Flatten<double>(states));
        if (overflow >= 0)
            warnings.Add($"The forecast overflows at index {times[overflow / states.GetLength(1)]}.");
        return warnings;
    }
}
