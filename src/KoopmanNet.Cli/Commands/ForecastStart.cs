using KoopmanNet.Data;
using KoopmanNet.Workflows.Output;

namespace KoopmanNet.Cli.Commands;

/// <summary>Where one forecast of `predict` begins, and the inputs that drive it.</summary>
internal sealed record ForecastStart(string Run, double[] State, double Time, double[,]? Inputs = null)
{
    /// <summary>The end of each run, or the model's first training state. A file of inputs holds one sequence for all, or one for each run.</summary>
    public static IReadOnlyList<ForecastStart> Of(
        KoopmanModel model,
        Trajectories? data,
        string? inputsPath,
        Terminal terminal
    )
    {
        ForecastStart[] starts = data is null
            ? [new("0", model.GetFirstState(), model.FirstTime)]
            : [.. data.Select((run, i) => End(model, run, run.Name ?? $"{i}"))];
        if (model.Columns.Inputs.Count == 0)
            return inputsPath is null
                ? starts
                : throw new KoopmanException(
                    "The model has no control inputs. Leave --inputs out, or train with data.inputs."
                );
        if (inputsPath is null)
            throw new KoopmanException(
                $"The model needs its control inputs ({Wording.List(model.Columns.Inputs)}). Give --inputs FILE, with a row for each step."
            );
        var inputs = TrajectoryFile.ReadInputRuns(inputsPath, model.Columns);
        terminal.Warn(inputs.Warnings);
        if (inputs.Count == 1)
        {
            var shared = inputs[0].GetStates();
            return [.. starts.Select(start => start with { Inputs = shared })];
        }
        var byRun = inputs.ToLookup(run => run.Name);
        return
        [
            .. starts.Select(start =>
                data is not null && byRun[start.Run].ToArray() is [var own]
                    ? start with
                    {
                        Inputs = own.GetStates(),
                    }
                    : throw new KoopmanException(
                        $"{inputsPath} holds {inputs.Count} sequences of inputs, and none for "
                            + $"{(data is null ? "the start" : $"run {Wording.Quote(start.Run)}")}. Give one sequence, or one for each run of --from."
                    )
            ),
        ];
    }

    private static ForecastStart End(KoopmanModel model, Trajectory run, string name)
    {
        int rows = model.Delays + 1,
            last = run.Length - 1;
        double time = run.TimeOf(last, model.Dt);
        List<int> history = [last];
        // Rounded time stamps may be off by a tenth of a step or so, which is no gap.
        for (int row = last - 1; row >= 0 && history.Count < rows; row--)
        {
            double wanted = run.TimeOf(history[^1], model.Dt) - model.Dt,
                off = Math.Abs(run.TimeOf(row, model.Dt) - wanted);
            if (off <= 0.15 * model.Dt && (row == 0 || off < Math.Abs(run.TimeOf(row - 1, model.Dt) - wanted)))
                history.Add(row);
        }
        return history.Count == rows
            ? new(name, [.. history.AsEnumerable().Reverse().SelectMany(row => run.X.Row(row).ToArray())], time)
            : throw new KoopmanException(
                $"With {Wording.Count(model.Delays, "delay")} a forecast needs the last {rows} rows of a run, {model.Dt} apart, "
                    + $"and there are {history.Count} up to {run.Locate(last)}. Give more history."
            );
    }
}
