using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Workflows.Runs;

/// <summary>One of the forecasts behind a score, with its truth.</summary>
/// <param name="Before">The rows up to the start, of which a model takes as many as its state has.</param>
/// <param name="StartTime">The index of the last of them.</param>
/// <param name="Times">The index of each row of the truth.</param>
/// <param name="Truth">A row for each step.</param>
/// <param name="Inputs">A row for each step.</param>
internal sealed record ScoredWindow(
    Mat<double> Before,
    double StartTime,
    double[] Times,
    Mat<double> Truth,
    Mat<double> Inputs
)
{
    /// <summary>Whether the rows are steps 1, 2 and so on.</summary>
    public bool IsEven { get; private init; }

    private EvaluationOptions Options { get; init; } = new();

    /// <summary>The windows that <see cref="Evaluator"/> scores a model on, or no more than <paramref name="most"/> spread over them.</summary>
    public static IEnumerable<ScoredWindow> Of(
        KoopmanModel model,
        Trajectories data,
        EvaluationOptions options,
        int most = int.MaxValue
    )
    {
        int channels = data.Columns.States.Count;
        if (options.Mode == EvaluationMode.States)
        {
            double[] times = [.. data.SelectMany(run => run.T!)],
                truth = [.. data.SelectMany(run => run.X.Flat(0, run.Length).ToArray())];
            return
            [
                new(
                    new(model.GetFirstState(), model.Delays + 1, channels),
                    model.FirstTime,
                    times,
                    new(truth, times.Length, channels),
                    new(times.Length, 0)
                )
                {
                    Options = options,
                },
            ];
        }
        bool even = !Evaluator.GoesByIndex(model.Parts, data, options.ReencodeEvery);
        int history = even ? Math.Max(model.Delays, options.History) : 0,
            horizon = options.Horizon ?? Evaluator.FittingHorizon(history, data);
        var windows = new Windows(
            even ? data.AtStep(model.Dt).Grid.Runs : data.WholeRuns(),
            model.Parts.Layout,
            horizon,
            stride: horizon,
            history
        );
        int count = (int)Math.Min(most, windows.Count);
        return Enumerable
            .Range(0, count)
            .Select(i =>
            {
                var (index, first) = windows[i * windows.Count / count];
                var (run, start) = (windows.Runs[index], first + history);
                return new ScoredWindow(
                    run.X.RowRange(first, history + 1),
                    Time(start),
                    [.. Enumerable.Range(start + 1, horizon).Select(Time)],
                    run.X.RowRange(start + 1, horizon),
                    run.U.RowRange(start, horizon)
                )
                {
                    Options = options,
                    IsEven = even,
                };

                double Time(int row) => even ? run.Start + (row * model.Dt) : data[run.Source].TimeOf(row, model.Dt);
            });
    }

    public Forecast Forecast(KoopmanModel model, bool intervals = false)
    {
        var options = new ForecastOptions
        {
            StartTime = StartTime,
            Inputs = Inputs.Cols == 0 ? null : Inputs.ToArray(),
            ReencodeEvery = Options.ReencodeEvery,
            Intervals = intervals,
        };
        if (Options.Mode == EvaluationMode.States)
            return model.Predict(model.Parts.FirstState, Times, options with { StartTime = model.FirstTime });
        var start = Before.Flat(Before.Rows - model.Delays - 1, model.Delays + 1);
        return IsEven ? model.Predict(start, Times.Length, options) : model.Predict(start, Times, options);
    }
}
