using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Analysis;

/// <summary>
/// The forecasts that a mode of evaluation makes of some data. Scores, floors and reports share them.
/// </summary>
internal sealed class WindowSelection
{
    private readonly ModelParts model;
    private readonly Trajectories data;
    private readonly EvaluationOptions options;
    private readonly List<string> warnings = [];

    // The windows of a mode whose windows differ in length.
    private readonly ScoredWindow[] listed = [];

    public WindowSelection(ModelParts model, Trajectories data, EvaluationOptions options)
    {
        data.RequireColumns(model.Columns);
        options.Validate();
        this.model = model;
        this.options = options;
        IsEven = options.Mode != EvaluationMode.States && !model.GoesByIndex(data);
        this.data = IsEven ? data.AtStep(model.Dt) : data;
        if (options.Mode == EvaluationMode.States)
        {
            listed = [SingleStates()];
            return;
        }

        var runs = IsEven ? this.data.Grid.Runs : data.WholeRuns();
        if (IsEven)
            warnings.AddRange(this.data.Grid.Warnings);
        // Rows at irregular times are no history that a model with delays could use.
        var asked = IsEven ? options : options with { History = 0 };
        int history = asked.HistoryOf(model.Layout);
        if (options.Mode == EvaluationMode.Simulation)
            listed = WholeRuns(runs, history);
        else
            Consecutive = Cut(runs, history);
    }

    /// <summary>Whether the rows are steps apart. If not, each is forecast at its own index.</summary>
    public bool IsEven { get; }

    /// <summary>The windows of the mode that cuts runs into windows of one length.</summary>
    public Windows? Consecutive { get; }

    public long Count => Consecutive?.Count ?? listed.Length;

    /// <summary>The steps of the longest window.</summary>
    public int MostSteps => Consecutive?.Span ?? listed.Max(window => window.Steps);

    /// <summary>What the windows leave out.</summary>
    public IReadOnlyList<string> Warnings => warnings;

    public ScoredWindow this[long index]
    {
        get
        {
            if (Consecutive is not { } windows)
                return listed[index];
            var (run, first) = windows[index];
            return Window(windows.Runs[run], first, windows.History, windows.Span);
        }
    }

    /// <summary>What a simulation of so many evenly spaced runs leaves out.</summary>
    public static IEnumerable<string> SimulationWarnings(long runs, long tooShort, long warmUp, long restarts)
    {
        if (tooShort > 0)
        {
            yield return $"{tooShort} of {runs} held-out runs end within the warm-up of {warmUp} rows, "
                + "and are not scored.";
        }
        if (restarts > 0)
            yield return "A simulation cannot cross a gap, so it starts again from the measured rows "
                + $"{restarts} times.";
    }

    private Windows Cut(Run[] runs, int history)
    {
        int horizon = options.Horizon ?? Evaluator.FittingHorizon(history, data);
        Windows.Require(runs, history, horizon, "held-out", "evaluation.horizon");
        var windows = new Windows(runs, model.Layout, horizon, stride: horizon, history);
        if (IsEven)
        {
            warnings.AddRange(Evaluator.LeftOut(runs.Length - windows.Runs.Length, runs.Length, horizon));
        }
        else
        {
            warnings.Add(
                $"The rows are not the model's dt = {model.Dt} apart, so a window is {horizon} rows, "
                    + "each forecast at its own index."
            );
        }
        return windows;
    }

    private ScoredWindow[] WholeRuns(Run[] runs, int history)
    {
        long warmUp = history + 1L;
        Run[] scored = [.. runs.Where(run => run.X.Rows > warmUp)];
        KoopmanException.Require(
            scored.Length > 0,
            "evaluation.warm_up",
            $"Too little held-out data: a simulation sees {warmUp} evenly spaced rows and scores those after them, "
                + $"and the longest run has {runs.Select(run => run.X.Rows).DefaultIfEmpty().Max()}. "
                + "Give longer runs, or a shorter warm-up and fewer delays."
        );
        int restarts = runs.Length - runs.DistinctBy(run => run.Source).Count();
        warnings.AddRange(SimulationWarnings(runs.Length, runs.Length - scored.Length, warmUp, restarts));
        if (!IsEven)
            warnings.Add($"The rows are not the model's dt = {model.Dt} apart, so each is forecast at its own index.");
        return [.. scored.Select(run => Window(run, 0, history, run.X.Rows - history - 1))];
    }

    /// <summary>One window of all the rows, after the model's first training state.</summary>
    private ScoredWindow SingleStates()
    {
        Evaluator.RequireSingleStates(data);
        var layout = model.Layout;
        double[] times = [.. data.SelectMany(run => run.T!)];
        var rows = new Mat<double>(layout.OutputRows + times.Length, layout.Channels);
        model.FirstState.CopyTo(rows.Data, 0);
        int filled = layout.OutputRows;
        foreach (var run in data)
        {
            run.X.CopyTo(rows.RowRange(filled, run.Length));
            filled += run.Length;
        }
        var all = new Run(rows, new(rows.Rows, 0), model.FirstTime, 0);
        return new(all, layout.Delays, layout.Delays, times.Length, TimeOf) { Options = options };

        double TimeOf(int row) =>
            row > layout.Delays ? times[row - layout.OutputRows] : model.FirstTime - ((layout.Delays - row) * model.Dt);
    }

    private ScoredWindow Window(Run run, int first, int history, int steps)
    {
        return new(run, history, first + history, steps, TimeOf) { Options = options, IsEven = IsEven };

        double TimeOf(int row) => IsEven ? run.Start + (row * model.Dt) : data[run.Source].TimeOf(row, model.Dt);
    }
}
