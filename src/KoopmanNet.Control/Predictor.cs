using KoopmanNet.Control.Solver;

namespace KoopmanNet.Control;

/// <summary>Forecasts the measurements that a plan leads to, from the loop's history.</summary>
internal class Predictor(ControlProblem problem, History history)
{
    protected ControlProblem Problem { get; } = problem;

    protected History History { get; } = history;

    protected KoopmanModel Model => Problem.Model;

    /// <summary>What the model starts from: rows of outputs, and then of earlier inputs.</summary>
    protected double[] State { get; } = problem.Model.GetFirstState();

    /// <summary>Forgets what earlier steps have shown.</summary>
    public virtual void Reset() { }

    /// <summary>Writes a row for each step of a plan.</summary>
    public virtual void Predict(ReadOnlySpan<double> plan, Span<double> forecast)
    {
        LoadState();
        Model.PredictInto(State, forecast, plan);
    }

    /// <summary>The same, with the forecast's derivative by the plan.</summary>
    public virtual void Linearize(ReadOnlySpan<double> plan, Span<double> forecast, DenseRows jacobian)
    {
        LoadState();
        Model.LinearizeForecast(State, forecast, plan, jacobian.Values);
    }

    protected void LoadState()
    {
        var outputs = History.Rows(Model.Delays + 1);
        outputs.CopyTo(State);
        History.Inputs(Model.InputDelays).CopyTo(State.AsSpan(outputs.Length));
    }
}
