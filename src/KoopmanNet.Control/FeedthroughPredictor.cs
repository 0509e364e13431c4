using KoopmanNet.Control.Solver;

namespace KoopmanNet.Control;

/// <summary>
/// For a model whose row x[t] shows that row's own input u[t]. A loop must measure before it can choose u[t], while
/// u[t − 1] still acts. With the feedthrough D, its measurement is
/// <code>m[t] = x[t] − D · (u[t] − u[t − 1])</code>
/// So this turns the measurements into rows for the model, and the model's rows back into measurements.
/// </summary>
internal sealed class FeedthroughPredictor : Predictor
{
    // The step of a forward difference, as a share of an input's size.
    private const double Nudge = 1e-6;

    // The plan with its last row held once more, and the derivative of the model's rows by it.
    private readonly double[] inputs;
    private readonly DenseRows byInputs;
    private readonly double[] nudged;

    // D stays the same from one linearisation to the next, so that their forecasts can be compared.
    private readonly DenseRows feedthrough;
    private readonly DenseRows nextFeedthrough;
    private readonly double[] firstFeedthrough;

    public FeedthroughPredictor(ControlProblem problem, History history)
        : base(problem, history)
    {
        inputs = new double[problem.PlanSize + problem.Inputs];
        nudged = new double[problem.Horizon * problem.States];
        byInputs = new(nudged.Length, inputs.Length);
        feedthrough = new(problem.States, problem.Inputs);
        nextFeedthrough = new(problem.States, problem.Inputs);
        double[] input = Model.GetOperatingInput();
        firstFeedthrough = Model.Linearize(Model.Encode(Model.GetFirstState(), input), input).D.ToRowMajorArray();
    }

    public override void Reset() => firstFeedthrough.CopyTo(nextFeedthrough.Values, 0);

    public override void Predict(ReadOnlySpan<double> plan, Span<double> forecast)
    {
        Load(plan);
        PredictRows(forecast);
        AddFeedthroughOfChanges(forecast, inputs, sign: -1);
    }

    public override void Linearize(ReadOnlySpan<double> plan, Span<double> forecast, DenseRows jacobian)
    {
        nextFeedthrough.Values.CopyTo(feedthrough.Values, 0);
        Load(plan);
        if (!Vectors.AreFinite(State))
        {
            forecast.Fill(double.NaN);
            return;
        }
        Model.LinearizeForecast(State, forecast, inputs, byInputs.Values);
        for (int input = 0; input < Problem.Inputs; input++)
            AddEffectThroughNewestRow(input, forecast);
        AddFeedthroughOfChanges(forecast, inputs, sign: -1);
        WriteDerivativeOfMeasurements(jacobian);
        KeepFeedthrough();
    }

    /// <summary>A measurement so large that its row overflows gives a forecast of NaN.</summary>
    private void PredictRows(Span<double> rows)
    {
        if (Vectors.AreFinite(State))
            Model.PredictInto(State, rows, inputs);
        else
            rows.Fill(double.NaN);
    }

    private void Load(ReadOnlySpan<double> plan)
    {
        plan.CopyTo(inputs);
        plan[^Problem.Inputs..].CopyTo(inputs.AsSpan(plan.Length));

        LoadState();
        var earlier = History.Inputs(Model.Delays + 1);
        AddFeedthroughOfChanges(State, earlier, sign: 1);
        Span<double> lastChange = stackalloc double[2 * Problem.Inputs];
        earlier[^Problem.Inputs..].CopyTo(lastChange);
        plan[..Problem.Inputs].CopyTo(lastChange[Problem.Inputs..]);
        AddFeedthroughOfChanges(State.AsSpan(Model.Delays * Problem.States), lastChange, sign: 1);
    }

    /// <summary>rows[k] += sign · D · (u[k + 1] − u[k]), for as many changes as these inputs hold.</summary>
    private void AddFeedthroughOfChanges(Span<double> rows, ReadOnlySpan<double> u, int sign)
    {
        for (int i = 0; i < u.Length - Problem.Inputs; i++)
        {
            var (row, input) = Math.DivRem(i, Problem.Inputs);
            double change = sign * (u[i + Problem.Inputs] - u[i]);
            for (int state = 0; state < Problem.States; state++)
                rows[(row * Problem.States) + state] += feedthrough[state, input] * change;
        }
    }

    /// <summary>The plan's first inputs also move the newest row that the model starts from.</summary>
    private void AddEffectThroughNewestRow(int input, ReadOnlySpan<double> rows)
    {
        var newest = State.AsSpan(Model.Delays * Problem.States, Problem.States);
        double step = Nudge * Math.Max(1, Math.Abs(inputs[input]));
        for (int state = 0; state < newest.Length; state++)
            newest[state] += step * feedthrough[state, input];
        PredictRows(nudged);
        for (int state = 0; state < newest.Length; state++)
            newest[state] -= step * feedthrough[state, input];
        for (int i = 0; i < rows.Length; i++)
            byInputs[i, input] += Problem.Difference(i % Problem.States, nudged[i], rows[i]) / step;
    }

    /// <summary>A row's own input does not reach its measurement. The input before it does, in its place.</summary>
    private void WriteDerivativeOfMeasurements(DenseRows jacobian)
    {
        for (int i = 0; i < nudged.Length; i++)
        {
            int earlierInputs = ((i / Problem.States) + 1) * Problem.Inputs;
            var derivatives = jacobian[i][..earlierInputs];
            byInputs[i][..earlierInputs].CopyTo(derivatives);
            var byLastInputs = derivatives[^Problem.Inputs..];
            Vectors.AddScaled(byLastInputs, 1, byInputs[i][earlierInputs..]);
        }
    }

    /// <summary>D where the plant is now: the derivative of the first row by its own inputs.</summary>
    private void KeepFeedthrough()
    {
        for (int state = 0; state < Problem.States; state++)
        {
            var byOwnInputs = byInputs[state].Slice(Problem.Inputs, Problem.Inputs);
            if (Vectors.AreFinite(byOwnInputs))
                byOwnInputs.CopyTo(nextFeedthrough[state]);
        }
    }
}
