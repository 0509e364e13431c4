namespace KoopmanNet.Control;

/// <summary>
/// The cost of a plan in one step of the loop:
/// <code>½ Σ track · (x − reference)² + effort · u² + rate · Δu² + penalty · (x's excess over its limits)²</code>
/// </summary>
internal sealed class PlanCost(ControlProblem problem)
{
    private readonly double[] reference = new double[problem.Horizon * problem.Tracked.Length];
    private readonly double[] lastInputs = new double[problem.Inputs];

    /// <summary>The weight on each state's excess, which <see cref="PlanProgram"/> scales to the other terms.</summary>
    public double[] Penalties { get; } = new double[problem.States];

    /// <summary>The inputs that the plan follows.</summary>
    public ReadOnlySpan<double> LastInputs => lastInputs;

    /// <summary>Begins a step of the loop.</summary>
    /// <param name="referenceRows">The tracked states of the coming steps. The last row holds.</param>
    /// <param name="inputs">The inputs that the plan follows.</param>
    public void Aim(ReadOnlySpan<double> referenceRows, ReadOnlySpan<double> inputs)
    {
        int given = Math.Min(referenceRows.Length, reference.Length);
        referenceRows[..given].CopyTo(reference);
        for (int i = given; i < reference.Length; i++)
            reference[i] = reference[i - problem.Tracked.Length];
        inputs.CopyTo(lastInputs);
    }

    /// <summary>x − reference at a step, for one of <see cref="ControlProblem.Tracked"/> by its place there.</summary>
    public double Error(ReadOnlySpan<double> forecast, int step, int place)
    {
        int state = problem.Tracked[place];
        double wanted = reference[(step * problem.Tracked.Length) + place];
        return problem.Difference(state, forecast[(step * problem.States) + state], wanted);
    }

    /// <summary>Δu: one number of a plan, less the same input a step before.</summary>
    public double Change(ReadOnlySpan<double> plan, int index) =>
        plan[index] - (index < problem.Inputs ? lastInputs[index] : plan[index - problem.Inputs]);

    /// <summary>The cost of a plan that leads to this forecast.</summary>
    public double Of(ReadOnlySpan<double> plan, ReadOnlySpan<double> forecast) => Of(plan, forecast, forecast);

    /// <summary>
    /// The same, with the penalties taken to first order around the linearised forecast. They are so stiff that the
    /// square of its error would turn down good moves along a limit (the Maratos effect).
    /// </summary>
    public double Of(ReadOnlySpan<double> plan, ReadOnlySpan<double> forecast, ReadOnlySpan<double> linearized)
    {
        double sum = 0;
        for (int step = 0; step < problem.Horizon; step++)
        {
            for (int place = 0; place < problem.Tracked.Length; place++)
                sum += problem.Track[problem.Tracked[place]] * Square(Error(forecast, step, place));
            foreach (int state in problem.Limited)
            {
                int index = (step * problem.States) + state;
                double excess = problem.StateLimits[state].Excess(linearized[index]);
                double error = forecast[index] - linearized[index];
                sum += Penalties[state] * excess * (excess + (2 * error));
            }
            for (int input = 0; input < problem.Inputs; input++)
            {
                int index = (step * problem.Inputs) + input;
                sum += problem.Effort[input] * Square(plan[index]);
                sum += problem.Rate[input] * Square(Change(plan, index));
            }
        }
        return sum / 2;
    }

    /// <summary>√Σ track · (a − b)², for two forecasts, over the rows of the first.</summary>
    public double Distance(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        foreach (int state in problem.Tracked)
        {
            for (int i = state; i < a.Length; i += problem.States)
                sum += problem.Track[state] * Square(problem.Difference(state, a[i], b[i]));
        }
        return Math.Sqrt(sum);
    }

    public bool ReachesStateLimit(ReadOnlySpan<double> forecast)
    {
        foreach (int state in problem.Limited)
        {
            for (int i = state; i < forecast.Length; i += problem.States)
            {
                if (problem.StateLimits[state].Excess(forecast[i]) != 0)
                    return true;
            }
        }
        return false;
    }

    private static double Square(double value) => value * value;
}
