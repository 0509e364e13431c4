using KoopmanNet.Control.Solver;

namespace KoopmanNet.Control;

/// <summary>
/// Model-predictive control. At each step it takes a row of measurements, plans the inputs over a horizon, and gives
/// the first of them. It keeps the history that the model reads, so one controller serves one loop, from one thread at
/// a time.
/// </summary>
public sealed class PredictiveController
{
    // Enough for most models to fill their history, and to take a step on an old derivative.
    private const int TrialSteps = 10;

    private readonly ControlProblem problem;
    private readonly History history;
    private readonly Predictor predictor;
    private readonly Planner planner;

    // The best guess at the next row. Before the loop starts, it is the latest reading of each state, or NaN.
    private readonly double[] expected;
    private bool hasStarted;

    /// <summary>Checks the options against the model, and takes trial steps, so that the first is not slow.</summary>
    /// <exception cref="KoopmanException">The model has no inputs, or a name, a weight or a limit is wrong.</exception>
    public PredictiveController(KoopmanModel model, ControlOptions options)
    {
        problem = new(model, options);
        history = new(problem);
        predictor = model.Feedthrough ? new FeedthroughPredictor(problem, history) : new Predictor(problem, history);
        planner = new(problem, predictor, new OffsetEstimator(problem, history));
        expected = new double[problem.States];
        Tracked = [.. problem.Tracked.Select(state => model.Columns.States[state])];
        WarmUp();
    }

    /// <summary>The states in a row of the reference: those with a positive weight, in the model's order.</summary>
    public IReadOnlyList<string> Tracked { get; }

    /// <summary>The latest plan: a row of inputs for each step of the horizon, valid until the next step.</summary>
    public ReadOnlySpan<double> Plan => planner.Plan;

    /// <summary>The row of states that each step of <see cref="Plan"/> is expected to lead to.</summary>
    public ReadOnlySpan<double> Forecast => planner.Forecast;

    /// <summary>Takes one step of the loop. It allocates nothing, once warm on its thread.</summary>
    /// <param name="measured">
    /// The model's states now, before the new inputs are applied. NaN stands for a missing measurement.
    /// </param>
    /// <param name="reference">
    /// Rows of the <see cref="Tracked"/> states, for the next measurement and those after it. The last row holds, so
    /// one row is a set point. Rows beyond the horizon are not read.
    /// </param>
    /// <param name="inputs">Takes the inputs to apply until the next step. They are always within their limits.</param>
    /// <exception cref="KoopmanException">An argument has the wrong length.</exception>
    public ControlStatus Step(ReadOnlySpan<double> measured, ReadOnlySpan<double> reference, Span<double> inputs)
    {
        RequireLengths(measured.Length, reference.Length, inputs.Length);
        var status = hasStarted || TryStart(measured) ? Advance(measured, reference) : ControlStatus.Waiting;
        Plan[..problem.Inputs].CopyTo(inputs);
        return status;
    }

    /// <summary>Forgets the history, the plan and the offsets, and goes back to the initial inputs.</summary>
    public void Reset()
    {
        hasStarted = false;
        Array.Fill(expected, double.NaN);
        predictor.Reset();
        planner.Reset();
    }

    /// <summary>The loop starts once every state has been measured.</summary>
    private bool TryStart(ReadOnlySpan<double> measured)
    {
        for (int state = 0; state < measured.Length; state++)
        {
            if (double.IsFinite(measured[state]))
                expected[state] = measured[state];
        }
        hasStarted = !Array.Exists(expected, double.IsNaN);
        if (hasStarted)
            history.Start(expected);
        return hasStarted;
    }

    private ControlStatus Advance(ReadOnlySpan<double> measured, ReadOnlySpan<double> reference)
    {
        history.Add(measured, expected, applied: Plan[..problem.Inputs]);
        var status = planner.Replan(reference);
        var nextRow = status == ControlStatus.Failed ? history.Rows(1) : Forecast[..problem.States];
        nextRow.CopyTo(expected);
        return Vectors.AreFinite(measured) ? status : status | ControlStatus.Bridged;
    }

    /// <summary>Has the code compiled, and the model's working memory made, in a loop around the model.</summary>
    private void WarmUp()
    {
        int newest = problem.Model.Delays * problem.States;
        double[] row = problem.Model.GetFirstState()[newest..(newest + problem.States)];
        double[] reference = [.. problem.Tracked.Select(state => row[state])];
        double[] inputs = new double[problem.Inputs];
        Reset();
        for (int step = 0; step < TrialSteps; step++)
        {
            Step(row, reference, inputs);
            expected.CopyTo(row, 0);
        }
        Reset();
    }

    private void RequireLengths(int measured, int reference, int inputs)
    {
        if (measured != problem.States)
            throw new KoopmanException(
                $"There are {measured} measurements. Give {problem.States}, one for each state."
            );
        if (inputs != problem.Inputs)
            throw new KoopmanException($"There is room for {inputs} inputs, but the model has {problem.Inputs}.");
        if (reference == 0 || reference % problem.Tracked.Length != 0)
        {
            throw new KoopmanException(
                $"The reference has {reference} numbers. Give one or more rows of: {string.Join(", ", Tracked)}."
            );
        }
    }
}
