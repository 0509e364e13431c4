using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>
/// A forecast whose arguments have been checked. It gives its rows whole or block by block, with their intervals and
/// with what is doubtful about them.
/// </summary>
internal sealed class ForecastRequest
{
    private readonly KoopmanModel model;
    private readonly double[] start;
    private readonly ForecastOptions options;
    private readonly int reencodeEvery;
    private readonly Bands? bands;
    private readonly int count;

    // The indexes asked for, and their steps from the start. They are null for steps 1 to count.
    private readonly double[]? times;
    private readonly double[]? steps;

    /// <summary>Asks for steps 1, 2 and so on.</summary>
    public ForecastRequest(KoopmanModel model, ReadOnlySpan<double> start, int steps, ForecastOptions options)
        : this(model, start, options)
    {
        ForecastChecks.RequireSteps(steps);
        count = steps;
        ForecastChecks.RequireInputs(model.Parts, Inputs(0, steps), 1, steps);
    }

    /// <summary>Asks for the given indexes.</summary>
    public ForecastRequest(
        KoopmanModel model,
        ReadOnlySpan<double> start,
        IReadOnlyList<double> times,
        ForecastOptions options
    )
        : this(model, start, options)
    {
        count = times.Count;
        this.times = [.. times];
        steps = [.. times.Select(time => Forecaster.StepsBetween(options.StartTime, time, model.Dt))];
        if (Jumps)
        {
            Stretches.RequireReach(steps.DefaultIfEmpty().Max(), reencodeEvery);
            return;
        }
        RequireWholeSteps(this.times, steps);
        int last = (int)steps.DefaultIfEmpty().Max();
        if (last > 0 || model.Feedthrough)
            ForecastChecks.RequireInputs(model.Parts, Inputs(0, last), 1, last);
    }

    private ForecastRequest(KoopmanModel model, ReadOnlySpan<double> start, ForecastOptions options)
    {
        ForecastChecks.RequireStates(model.Parts, start, 1);
        this.model = model;
        this.start = start.ToArray();
        this.options = options;
        reencodeEvery = model.Parts.ReencodingPeriod(options.AskedReencoding);
        if (options is { Intervals: true, Bands: true })
        {
            throw new KoopmanException(
                "Ask for intervals or for bands, not both. Intervals show how well the data fixes the model, "
                    + "and bands where the measurements will lie."
            );
        }
        bands = options.Bands ? ForecastChecks.RequireBands(model.Parts, reencodeEvery) : null;
        if (options.Intervals && model.Parts.Ensemble is null)
        {
            throw new KoopmanException(
                "The model has no intervals. Train it with model.bags: 100, or call Bagging.Add."
            );
        }
        int columns = options.Inputs?.GetLength(1) ?? model.Columns.Inputs.Count;
        if (model.Columns.Inputs.Count > 0 && columns != model.Columns.Inputs.Count)
        {
            throw new KoopmanException(
                $"The inputs have {columns} columns. Give one for each of: {string.Join(", ", model.Columns.Inputs)}."
            );
        }
    }

    private int Channels => model.Parts.Layout.Channels;

    private bool Jumps => model.Parts.Dynamics.CanJump && options.Inputs is not { Length: > 0 };

    private KoopmanModel[] Members => options.Intervals ? model.Members : [];

    public Forecast Whole()
    {
        string advice = times is null ? "Ask for fewer steps, or for single indexes." : "Ask for fewer indexes.";
        ForecastChecks.RequireRoom((double)count * Channels, advice);
        long ofMembers = (long)Members.Length * count * Channels;
        if (ofMembers > Limits.Values)
        {
            throw new KoopmanException(
                $"The forecasts of {Members.Length} bags would hold {ofMembers:N0} numbers, "
                    + $"and the limit is {Limits.Values:N0}. Ask for fewer steps."
            );
        }
        return Blocks(Math.Max(count, 1)).Single();
    }

    /// <summary>Consecutive parts of the forecast, each small enough for wide data. No warning comes twice.</summary>
    public IEnumerable<Forecast> Blocks()
    {
        long numbersOfRow = (Members.Length + 1L) * Channels;
        return Blocks((int)Math.Clamp(Scratch.BlockNumbers / numbersOfRow, 1, 1 << 16));
    }

    private IEnumerable<Forecast> Blocks(int rowsInBlock)
    {
        var own = RowsOf(model);
        var ofMembers = Array.ConvertAll(Members, RowsOf);
        bool hasOverflowed = false;
        int first = 0;
        do
        {
            int rows = Math.Min(rowsInBlock, count - first);
            double[] indexes = times?[first..(first + rows)] ?? [.. Enumerable.Range(first + 1, rows).Select(TimeOf)];
            var states = own(first, rows);
            List<string> warnings = first == 0 ? [.. Warnings()] : [];
            int overflow = Blas.IndexOfNonFinite<double>(Blas.Flatten<double>(states));
            if (overflow >= 0 && !hasOverflowed)
                warnings.Add($"The forecast overflows at index {indexes[overflow / Channels]}.");
            hasOverflowed |= overflow >= 0;

            if (options.Intervals)
            {
                var forecasts = new double[ofMembers.Length][,];
                Cores.For(forecasts.Length, i => forecasts[i] = ofMembers[i](first, rows));
                var (lower, upper) = model.Parts.Ensemble!.Bounds(states, forecasts, model.Parts.Angles);
                if (first == 0)
                    warnings.Add(Ensemble.Scope);
                yield return new(indexes, states, warnings) { Lower = lower, Upper = upper };
            }
            else if (bands is not null)
            {
                double[] leads = steps?[first..(first + rows)] ?? [.. Enumerable.Range(first + 1, rows)];
                var (lower, upper) = bands.Around(states, leads);
                yield return new(indexes, states, warnings) { Lower = lower, Upper = upper };
            }
            else
            {
                yield return new(indexes, states, warnings);
            }
            first += rows;
        } while (first < count);

        double TimeOf(int step) => Forecaster.TimeOf(options.StartTime, step, model.Dt);
    }

    /// <summary>
    /// A function from the first row of a block, and their number, to the rows. Blocks come in order.
    /// </summary>
    private Func<int, int, double[,]> RowsOf(KoopmanModel member)
    {
        var running = steps is null ? new RunningForecast(member.Parts, start, reencodeEvery) : null;
        return (first, rows) =>
        {
            var states = new double[rows, Channels];
            if (running is not null)
                running.Advance(Inputs(first, rows), Blas.Flatten<double>(states));
            else if (Jumps)
                Stretches.Forecast(
                    member,
                    start,
                    steps.AsSpan(first, rows),
                    reencodeEvery,
                    Blas.Flatten<double>(states)
                );
            else
                PickSteps(member.Parts, steps![first..(first + rows)], Blas.Flatten<double>(states));
            return states;
        };
    }

    /// <summary>Steps as far as the last of some whole steps, and keeps the rows of those.</summary>
    private void PickSteps(ModelParts member, double[] wanted, Span<double> result)
    {
        var running = new RunningForecast(member, start, reencodeEvery);
        int block = member.Decoder.BlockSize;
        double[] rows = new double[block * Channels];
        int done = 0;
        var newest = wanted.Contains(0) ? DecodedStart(member).AsSpan() : default;
        foreach (int i in Enumerable.Range(0, wanted.Length).OrderBy(i => wanted[i]))
        {
            while (done < wanted[i])
            {
                int taken = Math.Min(block, (int)wanted[i] - done);
                running.Advance(Inputs(done, taken), rows.AsSpan(0, taken * Channels));
                newest = rows.AsSpan((taken - 1) * Channels, Channels);
                done += taken;
            }
            newest.CopyTo(result[(i * Channels)..]);
        }
    }

    private double[] DecodedStart(ModelParts member)
    {
        var input = Inputs(0, 0);
        return member.Decode(member.Encode(start, input).Data, input).Data;
    }

    /// <summary>
    /// The rows of inputs that some steps read after others are done, or as many of them as there are.
    /// </summary>
    private ReadOnlySpan<double> Inputs(int done, int taken)
    {
        if (options.Inputs is not { } given)
            return default;
        var all = Blas.Flatten<double>(given);
        var layout = model.Parts.Layout;
        if (layout.Inputs == 0)
            return all;
        long rows = Math.Min(taken + (layout.Feedthrough ? 1L : 0), given.GetLength(0) - done);
        return all.Slice(done * layout.Inputs, (int)rows * layout.Inputs);
    }

    private void RequireWholeSteps(double[] indexes, double[] distances)
    {
        int odd = Array.FindIndex(distances, step => step < 0 || step > Limits.Values || !double.IsInteger(step));
        if (odd < 0)
            return;
        string advice =
            distances[odd] > Limits.Values
                ? $", and the limit is {Limits.Values:N0} of them"
                : ": ask for one of those";
        throw new KoopmanException(
            $"The index {indexes[odd]} is {distances[odd]:G6} steps from the start at {options.StartTime}. "
                + $"With control inputs a forecast goes forward by whole steps of {model.Dt}{advice}."
        );
    }

    private IEnumerable<string> Warnings()
    {
        double[] distances = steps ?? [count];
        foreach (string warning in model.Power.Warnings(distances))
            yield return warning;
        if (distances.Any(step => step > 0) && model.Spectrum.InstabilityUnder(reencodeEvery) is { } instability)
            yield return instability;
        if (bands is not null && !distances.All(bands.Reaches))
            yield return bands.BeyondReach;
        if (bands?.Shortfall is { } shortfall)
            yield return shortfall;

        var range = model.Parts.Range;
        if (range?.StartWarning(model.Parts, start) is { } ofStart)
            yield return ofStart;
        int last = (int)Math.Clamp(distances.DefaultIfEmpty().Max(), 0, int.MaxValue);
        if (model.Parts.Layout.Inputs > 0 && range?.InputWarning(model.Parts, Inputs(0, last)) is { } ofInput)
            yield return ofInput;
    }
}
