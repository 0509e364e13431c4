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

    /// <summary>Writes a row for each step of a plan that starts so many steps ago.</summary>
    public virtual void Predict(ReadOnlySpan<double> plan, Span<double> forecast, int stepsAgo)
    {
        LoadState(stepsAgo);
        Model.PredictInto(State, forecast, plan);
    }

    /// <summary>The same for a plan that starts now, with the forecast's derivative by the plan.</summary>
    public virtual void Linearize(ReadOnlySpan<double> plan, Span<double> forecast, DenseRows jacobian)
    {
        LoadState(stepsAgo: 0);
        Model.LinearizeForecast(State, forecast, plan, jacobian.Values);
    }

    protected void LoadState(int stepsAgo)
    {
        var outputs = History.Rows(Model.Delays + 1, stepsAgo);
        outputs.CopyTo(State);
        History.Inputs(Model.InputDelays, stepsAgo).CopyTo(State.AsSpan(outputs.Length));
    }
}
