using KoopmanNet.Analysis;
using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet;

/// <summary>Scores a model's forecasts against data.</summary>
public static class Evaluator
{
    internal const int UsualHorizon = 50;

    /// <summary>Scores a model. The data's columns must be in the model's order.</summary>
    public static Scores Score(KoopmanModel model, Trajectories data, EvaluationOptions? options = null)
    {
        options ??= new();
        RequireColumns(model.Columns, data);
        options.Validate();
        if (options.Mode == EvaluationMode.States)
            return SingleStates(model, data, options);
        return GoesByIndex(model.Parts, data, options.ReencodeEvery)
            ? Irregular(model, data, options)
            : Even(model, data.AtStep(model.Dt), options);
    }

    /// <summary>The default horizon: 50 steps, or as many as the longest run of every data set holds.</summary>
    internal static int FittingHorizon(int delays, params IEnumerable<Trajectories?> sets) =>
        Math.Clamp(
            sets.OfType<Trajectories>().Select(data => MostSteps(data, delays)).DefaultIfEmpty(UsualHorizon).Min(),
            1,
            UsualHorizon
        );

    /// <summary>The longest horizon that the data holds.</summary>
    internal static int MostSteps(Trajectories data, int delays) =>
        (
            IsIrregular(data, data.GivenDt) && (delays == 0 || data.GivenDt is null)
                ? data.Max(run => run.Length)
                : data.Grid.Runs.Max(run => run.X.Rows)
        )
        - delays
        - 1;

    internal static void RequireSingleStates(Trajectories data)
    {
        KoopmanException.Require(
            data.Columns.Inputs.Count == 0,
            "evaluation.mode",
            "Single states cannot be scored under control inputs, which are unknown between them. Use the mode 'trajectories'."
        );
        KoopmanException.Require(
            data.All(run => run.T is not null),
            "data.time",
            "Single states need an index each. Name the column that holds it."
        );
    }

    /// <summary>Whether the rows are on no grid that holds this step. Data with inputs that was given the step can only be stepped through.</summary>
    internal static bool IsIrregular(Trajectories data, double? dt) =>
        (dt is null || data.GivenDt != dt || data.Columns.Inputs.Count == 0)
        && (
            data.CommonGap is not { } gap
            || (
                dt is { } step
                && data.All(run => run.T is not null)
                && Math.Abs(Math.IEEERemainder(step, gap)) > 0.02 * step
            )
        );

    /// <summary>Whether each row is forecast at its own index. Delays, inputs and re-encoding need whole steps.</summary>
    internal static bool GoesByIndex(ModelParts model, Trajectories data, int reencodeEvery = 0) =>
        model.Layout.History + model.Dynamics.Inputs + reencodeEvery == 0 && IsIrregular(data, model.Dt);

    internal static void RequireColumns(ColumnNames model, Trajectories data)
    {
        if (data.Columns.States.Count != model.States.Count || data.Columns.Inputs.Count != model.Inputs.Count)
        {
            throw new KoopmanException(
                $"The data has {data.Columns.States.Count} states and {data.Columns.Inputs.Count} inputs, "
                    + $"but the model has {model.States.Count} and {model.Inputs.Count}. Give it the columns that it was trained on."
            );
        }
        foreach (
            var (given, wanted) in new[] { (data.Columns.States, model.States), (data.Columns.Inputs, model.Inputs) }
        )
        {
            if (!given.SequenceEqual(wanted) && given.ToHashSet().SetEquals(wanted))
                throw new KoopmanException(
                    $"The data has the model's columns in another order. Put them in this one: {string.Join(", ", wanted.Take(20))}."
                );
        }
    }

    /// <summary>Forecasts each window from its first state, and sums the errors. The windows' history may be longer than the model's delays.</summary>
    internal static ErrorSums Sum(KoopmanModel model, Windows windows, int reencodeEvery)
    {
        var parts = model.Parts;
        int delays = model.Delays,
            history = windows.History,
            horizon = windows.Span;
        int size = parts.Encoder.Inputs,
            channels = parts.Decoder.Outputs,
            controls = parts.Dynamics.Inputs;
        int batch = (int)Math.Clamp(2 * Scratch.BlockNumbers / ((long)horizon * channels), 1, Rollout.BatchSize(parts));
        var tallies = new ErrorSums[(windows.Count + batch - 1) / batch];
        Cores.ForRanges(checked((int)windows.Count), batch, (first, count) =>
        {
            using var scratch = Scratch.Open();
            Span<double> starts = scratch.Take(1, count * size).Row(0),
                inputs = scratch.Take(1, count * horizon * controls).Row(0);
            var forecast = scratch.Take(1, count * horizon * channels).Row(0);
            for (int b = 0; b < count; b++)
            {
                var (run, row) = windows[first + b];
                windows.Runs[run].X.Flat(row + history - delays, delays + 1).CopyTo(starts[(b * size)..]);
                if (controls > 0)
                    windows.Runs[run].U.Flat(row + history, horizon).CopyTo(inputs[(b * horizon * controls)..]);
            }
            Rollout.Run(parts, starts, inputs, count, horizon, reencodeEvery, forecast);
            var tally = tallies[first / batch] = ErrorSums.Empty(horizon, channels);
            for (int b = 0; b < count; b++)
            {
                var (run, row) = windows[first + b];
                tally.Add(forecast[(b * horizon * channels)..], windows.Runs[run].X.Flat(row + history + 1, horizon));
            }
        });
        return tallies.Aggregate((total, tally) => total.Add(tally));
    }

    /// <summary>The warning, if it is due, about runs that hold no window.</summary>
    internal static string[] LeftOut(long left, long runs, int horizon) =>
        left == 0
            ? []
            : [$"{left} of {runs} held-out runs are shorter than the horizon of {horizon} steps, and are not scored."];

    private static Scores Even(KoopmanModel model, Trajectories data, EvaluationOptions options)
    {
        int history = Math.Max(model.Delays, options.History),
            horizon = options.Horizon ?? FittingHorizon(history, data);
        var runs = data.Grid.Runs;
        Windows.Require(runs, history, horizon, "held-out", "evaluation.horizon");
        var windows = new Windows(runs, model.Parts.Layout, horizon, stride: horizon, history);
        return Sum(model, windows, options.ReencodeEvery)
            .ToScores([.. data.Grid.Warnings, .. LeftOut(runs.Length - windows.Runs.Length, runs.Length, horizon)]);
    }

    private static Scores Irregular(KoopmanModel model, Trajectories data, EvaluationOptions options)
    {
        int horizon = options.Horizon ?? FittingHorizon(0, data),
            channels = model.Columns.States.Count;
        var runs = data.WholeRuns();
        Windows.Require(runs, 0, horizon, "held-out", "evaluation.horizon");
        var tally = ErrorSums.Empty(horizon, channels);
        double[] forecast = new double[horizon * channels];
        foreach (var run in data)
        {
            for (int row = 0; row + horizon < run.Length; row += horizon)
            {
                double[] steps =
                [
                    .. Enumerable
                        .Range(row + 1, horizon)
                        .Select(i =>
                            Forecaster.StepsBetween(run.TimeOf(row, model.Dt), run.TimeOf(i, model.Dt), model.Dt)
                        ),
                ];
                Forecaster.Jump(model, run.X.Row(row), steps, forecast);
                tally.Add(forecast, run.X.Flat(row + 1, horizon));
            }
        }
        return tally.ToScores([
            $"The rows are not the model's dt = {model.Dt} apart, so a window is {horizon} rows, each forecast at its own index.",
        ]);
    }

    private static Scores SingleStates(KoopmanModel model, Trajectories data, EvaluationOptions options)
    {
        RequireSingleStates(data);
        double[] times = [.. data.SelectMany(run => run.T!)],
            truth = [.. data.SelectMany(run => run.X.Flat(0, run.Length).ToArray())];
        var forecast = model.Predict(
            model.Parts.FirstState,
            times,
            new() { StartTime = model.FirstTime, ReencodeEvery = options.ReencodeEvery }
        );
        var tally = ErrorSums.Empty(times.Length, model.Columns.States.Count);
        tally.Add(Blas.Flatten<double>(forecast.States), truth);
        return tally.ToScores([.. forecast.Warnings.Except(model.Warnings)]);
    }
}
