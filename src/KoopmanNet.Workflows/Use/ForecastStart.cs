using KoopmanNet.Data;
using KoopmanNet.Numerics;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Use;

/// <summary>Where one forecast of `predict` begins, and the inputs that drive it.</summary>
internal sealed record ForecastStart(string Run, double[] State, double Time, double[,]? Inputs = null)
{
    // The few rows of a start cannot show their own rounding, so a stamp may be off by this share of a step.
    private const double Slack = 0.15;

    /// <summary>The end of each run, or else the model's first training state.</summary>
    public static ForecastStart[] Of(KoopmanModel model, Trajectories? data) =>
        data is null
            ? [new("0", model.GetFirstState(), model.FirstTime)]
            : [.. data.Select((run, i) => AtEnd(model, run, run.Name ?? $"{i}"))];

    /// <summary>Gives the starts their inputs. A file holds one sequence for all, or one for each run.</summary>
    public static ForecastStart[] WithInputs(
        ForecastStart[] starts,
        KoopmanModel model,
        string? path,
        Reporter reporter
    )
    {
        bool takesInputs = model.Columns.Inputs.Count > 0;
        if (!takesInputs && path is not null)
            throw new KoopmanException(
                "The model has no control inputs. Leave --inputs out, or train with data.inputs."
            );
        if (!takesInputs)
            return starts;
        if (path is null)
        {
            throw new KoopmanException(
                $"The model needs its control inputs ({Wording.List(model.Columns.Inputs)}). "
                    + $"Give --inputs FILE, with a row for each step{(model.Feedthrough ? " and one more" : "")}."
            );
        }

        var sequences = ModelData.ForDriving(model, path);
        reporter.Warn(sequences.Warnings);
        if (sequences.Count == 1)
        {
            if (starts is [var only] && Misalignment(sequences[0], only.Time, model.Dt) is { } warning)
                reporter.Warn(warning);
            var shared = sequences[0].GetStates();
            return [.. starts.Select(start => start with { Inputs = shared })];
        }
        var byRun = sequences.ToLookup(sequence => sequence.Name);
        return [.. starts.Select(start => start with { Inputs = OwnInputs(start.Run) })];

        double[,] OwnInputs(string run)
        {
            if (byRun[run].ToArray() is [var own])
                return own.GetStates();
            throw new KoopmanException(
                $"{path} holds {sequences.Count} sequences of inputs, and none for run {Wording.Quote(run)}. "
                    + "Give one sequence, or one for each run of --from."
            );
        }
    }

    /// <summary>A log that is replayed may begin before the row that the forecast starts from.</summary>
    private static string? Misalignment(Trajectory inputs, double startTime, double dt)
    {
        int row = Array.FindIndex(inputs.T ?? [], time => Math.Abs(time - startTime) <= Slack * dt);
        if (row <= 0)
            return null;
        return $"The forecast starts at the time of {inputs.Locate(row)}, but the first row of inputs acts on step 1. "
            + $"To replay the inputs at their own times, remove the {Wording.Count(row, "row")} before that one.";
    }

    private static ForecastStart AtEnd(KoopmanModel model, Trajectory run, string name)
    {
        var layout = model.Parts.Layout;
        int needed = layout.History + 1;
        int last = run.Length - 1;
        var rows = LastRowsAStepApart(run, model.Dt, needed);
        if (rows.Count < needed)
        {
            string cause =
                layout.InputDelays > layout.Delays
                    ? Wording.Count(layout.InputDelays, "input delay")
                    : Wording.Count(layout.Delays, "delay");
            throw new KoopmanException(
                $"With {cause} a forecast needs the last {needed} rows of a run, {model.Dt} apart, "
                    + $"and there are {rows.Count} up to {run.Locate(last)}. Give more history."
            );
        }
        var history = new Run(Pick(run.X), Pick(run.U), Start: 0, Source: 0);
        return new(name, layout.StateAt(history, layout.History), run.TimeOf(last, model.Dt));

        Mat<double> Pick(Mat<double> values) =>
            Mat.Build(needed, values.Cols, (row, column) => values[rows[row], column]);
    }

    /// <summary>Goes back from the last row, each time to the row that is nearest to a step earlier.</summary>
    private static List<int> LastRowsAStepApart(Trajectory run, double dt, int most)
    {
        // With time reversed, these rows are the chain that starts at the last. Rows may lie between them, since the
        // file may be finer than the model's step.
        double Reversed(int row) => -run.TimeOf(row, dt);
        var linker = new RowLinker<List<int>>(dt, Slack * dt, hasInputs: false, end: _ => { });
        List<int> rows = [run.Length - 1];
        linker.Wait(rows, Reversed(run.Length - 1));
        for (int row = run.Length - 2; row >= 0 && rows.Count < most && linker.Open.Any(); row--)
        {
            if (!linker.TryContinue(Reversed(row), row > 0 ? Reversed(row - 1) : null, out _))
                continue;
            rows.Add(row);
            linker.Wait(rows, Reversed(row));
        }
        rows.Reverse();
        return rows;
    }
}
