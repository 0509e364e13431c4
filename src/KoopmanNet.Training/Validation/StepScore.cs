using KoopmanNet.Analysis;
using KoopmanNet.Data;

namespace KoopmanNet.Training;

/// <summary>
/// A model's error in the data's units, and the NMSE that steps are ranked by, in which channels count alike.
/// </summary>
internal readonly record struct StepError(double Mse, double Nmse);

/// <summary>The error that chooses the best step: on the validation data, or else on the training data.</summary>
/// <param name="Measure">The error of a model.</param>
/// <param name="Cost">
/// The time of one measurement, in training samples. Scoring a row of a window takes about one.
/// </param>
internal sealed record StepScore(Func<KoopmanModel, StepError> Measure, double Cost)
{
    // Larger sets are scored on evenly spread windows that hold about this many rows, or this many values.
    private const long MostRows = 250_000;
    private const long MostValues = 20_000_000;
    private const int FewestWindows = 8;

    // A simulation goes row by row, which leaves the vectors half empty.
    private const double SimulatedRowCost = 3;

    /// <summary>Evenly spaced validation runs, and a horizon that they hold, for measuring the losses.</summary>
    public (Run[] Runs, int Horizon)? HeldOutWindows { get; private init; }

    /// <summary>The validation data, where it is single states.</summary>
    public Trajectories? SingleStates { get; private init; }

    public static StepScore Of(Problem problem)
    {
        var evaluation = problem.Evaluation;
        var layout = problem.Source.Layout;
        if (evaluation.Mode == EvaluationMode.Simulation)
            return OfSimulation(problem);
        var scales = ChannelScales.Of(problem.Data.Train);
        if (problem.Data.Validation is not { } validation)
        {
            int trained = problem.Shape.Horizon;
            var options = new EvaluationOptions { Horizon = trained, ReencodeEvery = evaluation.ReencodeEvery };
            return On(Thinned(problem.Data.Train, layout, layout.History, trained, MostRows / 4), options, scales);
        }
        if (evaluation.Mode == EvaluationMode.States)
            return On(validation, evaluation, scales) with { SingleStates = validation };
        if (validation.IsIrregularAt(problem.Source.Dt))
            return On(validation, evaluation, scales);

        int horizon = evaluation.Horizon!.Value;
        int history = Math.Max(layout.History, evaluation.History);
        validation = validation.AtStep(problem.Source.Dt);
        Windows.Require(validation.Grid.Runs, history, horizon, "held-out", "evaluation.horizon");
        var scored = Thinned(validation, layout, history, horizon, MostRows);
        return On(scored, evaluation, scales) with { HeldOutWindows = (scored.Grid.Runs, horizon) };
    }

    private static StepScore On(Trajectories data, EvaluationOptions options, ChannelScales scales)
    {
        return new(Measure, data.Sum(run => (long)run.Length));

        StepError Measure(KoopmanModel model)
        {
            var scores = Evaluator.Score(model, data, options);
            return new(scores.Mse, scales.Nmse(scores));
        }
    }

    private static StepScore OfSimulation(Problem problem)
    {
        var error = new SimulationError(problem.Data, problem.Evaluation, ChannelScales.Of(problem.Data.Train));
        var score = new StepScore(model => Alike(error.InDataUnits(model)), SimulatedRowCost * error.Rows);
        if (problem.Data.Validation?.AtStep(problem.Source.Dt) is not { } validation)
            return score;
        int history = problem.Source.Layout.History;
        Windows.Require(validation.Grid.Runs, history, 1, "held-out", "model.delays");
        return score with { HeldOutWindows = (validation.Grid.Runs, Evaluator.MostSteps(validation, history)) };

        static StepError Alike(double value) => new(value, value);
    }

    private static Trajectories Thinned(Trajectories data, StateLayout layout, int history, int horizon, long mostRows)
    {
        var windows = new Windows(data.Grid.Runs, layout, horizon, stride: horizon, history);
        long rows = Math.Min(mostRows, MostValues / layout.Channels);
        long kept = Math.Max(FewestWindows, rows / horizon);
        if (windows.Count <= kept)
            return data;
        return new(Enumerable.Range(0, (int)kept).Select(Window), data.Dt, data.Columns);

        Trajectory Window(int i)
        {
            var (run, row) = windows[i * windows.Count / kept];
            var window = windows.Runs[run].Slice(row, history + horizon + 1, data.Dt);
            return new(window.X, null, window.U, null);
        }
    }
}
