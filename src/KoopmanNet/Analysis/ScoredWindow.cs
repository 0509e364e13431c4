using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Analysis;

/// <summary>One of the forecasts behind a score, with its truth.</summary>
/// <param name="Run">The rows that it lies in.</param>
/// <param name="History">The rows before the start that every model scored on it may see.</param>
/// <param name="Start">The row of the run that it is forecast from.</param>
/// <param name="Steps">The rows that are forecast.</param>
/// <param name="TimeOf">The index of a row of the run.</param>
internal sealed record ScoredWindow(Run Run, int History, int Start, int Steps, Func<int, double> TimeOf)
{
    /// <summary>Whether the rows are steps 1, 2 and so on.</summary>
    public bool IsEven { get; init; }

    public required EvaluationOptions Options { get; init; }

    /// <summary>The rows up to the start, of which a model takes as many as its state has.</summary>
    public Mat<double> Before => Run.X.RowRange(Start - History, History + 1);

    /// <summary>The index of the last of those rows.</summary>
    public double StartTime => TimeOf(Start);

    /// <summary>The index of each row of the truth.</summary>
    public double[] Times => field ??= [.. Enumerable.Range(Start + 1, Steps).Select(TimeOf)];

    /// <summary>A row for each step.</summary>
    public Mat<double> Truth => Run.X.RowRange(Start + 1, Steps);

    /// <summary>The inputs that act on each step.</summary>
    public Mat<double> Inputs => Run.U.RowRange(Start, Steps);

    /// <summary>The windows that a model is scored on, or at most so many spread over them.</summary>
    public static IEnumerable<ScoredWindow> Of(
        KoopmanModel model,
        Trajectories data,
        EvaluationOptions options,
        int most = int.MaxValue
    )
    {
        var windows = new WindowSelection(model.Parts, data, options);
        int count = (int)Math.Min(most, windows.Count);
        return Enumerable.Range(0, count).Select(i => windows[i * windows.Count / count]);
    }

    /// <summary>The rows of inputs that a model with this layout reads.</summary>
    public Mat<double> InputsFor(StateLayout layout) => Run.U.RowRange(Start, layout.InputRows(Steps));

    public Forecast Forecast(KoopmanModel model, bool intervals = false, bool bands = false)
    {
        var layout = model.Parts.Layout;
        var options = new ForecastOptions
        {
            StartTime = StartTime,
            Inputs = layout.Inputs == 0 ? null : InputsFor(layout).ToArray(),
            AskedReencoding = Options.AskedReencoding,
            Intervals = intervals,
            Bands = bands,
        };
        if (Options.Mode == EvaluationMode.States)
            return model.Predict(model.Parts.FirstState, Times, options with { StartTime = model.FirstTime });
        double[] start = layout.StateAt(Run, Start);
        return IsEven ? model.Predict(start, Steps, options) : model.Predict(start, Times, options);
    }
}
