using KoopmanNet.Control.Solver;

namespace KoopmanNet.Control;

/// <summary>
/// The quadratic program for a change δ of the plan. It is <see cref="PlanCost"/> with the forecast taken as
/// x + J · δ, which is exact for a linear model. Its constraints go step by step: the limits on inputs, on their
/// rates, and on states.
/// </summary>
internal sealed class PlanProgram
{
    // A state gives way at its limit by about one part in this many of what the rest of the cost asks for.
    private const double Stiffness = 1e4;

    // This share of an input's largest curvature is added to all of its moves. It settles those that cost nothing,
    // such as the last ones under dead time, and does not shift a plan that has converged.
    private const double Damping = 1e-9;

    private readonly ControlProblem problem;
    private readonly PlanCost cost;
    private readonly int[] limitedInputs;
    private readonly int[] rateLimitedInputs;

    // √track · J and √track · (x − reference). They have a row for each step and tracked state.
    private readonly DenseRows slopes;
    private readonly double[] errors;
    private readonly double[] columnOfSlopes;

    // The diagonal of H, inverted.
    private readonly double[] inverseCurvatures;

    public PlanProgram(ControlProblem problem, PlanCost cost)
    {
        this.problem = problem;
        this.cost = cost;
        var inputs = Enumerable.Range(0, problem.Inputs);
        limitedInputs = [.. inputs.Where(input => !problem.InputLimits[input].IsNone)];
        rateLimitedInputs = [.. inputs.Where(input => !problem.RateLimits[input].IsNone)];
        ConstraintsPerStep = limitedInputs.Length + rateLimitedInputs.Length + problem.Limited.Length;
        Program = new(problem.PlanSize, ConstraintsPerStep * problem.Horizon);
        errors = new double[problem.Horizon * problem.Tracked.Length];
        slopes = new(errors.Length, problem.PlanSize);
        columnOfSlopes = new double[errors.Length];
        inverseCurvatures = new double[problem.PlanSize];
    }

    public QuadraticProgram Program { get; }

    public int ConstraintsPerStep { get; }

    /// <summary>Writes the program for a change from this plan.</summary>
    /// <param name="plan">A row of inputs for each step.</param>
    /// <param name="forecast">The rows that it leads to.</param>
    /// <param name="jacobian">Their derivative by the plan.</param>
    public void Build(ReadOnlySpan<double> plan, ReadOnlySpan<double> forecast, DenseRows jacobian)
    {
        WriteGradient(plan, forecast, jacobian);
        WriteHessian();
        foreach (int state in problem.Limited)
            cost.Penalties[state] = Penalty(state, jacobian);
        WriteConstraints(plan, forecast, jacobian);
    }

    /// <summary>
    /// The same with the H and the penalties that were last built. H sets how fast plans converge, and not where to.
    /// </summary>
    public void BuildOnOldHessian(ReadOnlySpan<double> plan, ReadOnlySpan<double> forecast, DenseRows jacobian)
    {
        WriteGradient(plan, forecast, jacobian);
        WriteConstraints(plan, forecast, jacobian);
    }

    private ReadOnlySpan<double> ByPlan(DenseRows jacobian, int step, int state) =>
        jacobian[(step * problem.States) + state];

    /// <summary>g = Jᵀ · track · (x − reference), plus the terms of effort and rate.</summary>
    private void WriteGradient(ReadOnlySpan<double> plan, ReadOnlySpan<double> forecast, DenseRows jacobian)
    {
        Array.Clear(slopes.Values);
        for (int row = 0; row < errors.Length; row++)
        {
            var (step, place) = Math.DivRem(row, problem.Tracked.Length);
            int state = problem.Tracked[place];
            double scale = Math.Sqrt(problem.Track[state]);
            errors[row] = scale * cost.Error(forecast, step, place);
            Vectors.AddScaled(slopes[row], scale, ByPlan(jacobian, step, state));
        }
        Array.Clear(Program.Gradient);
        slopes.AddRows(Program.Gradient, errors, firstRow: 0, firstColumn: 0);

        for (int i = 0; i < plan.Length; i++)
        {
            int input = i % problem.Inputs;
            double pull = problem.Rate[input] * cost.Change(plan, i);
            Program.Gradient[i] += (problem.Effort[input] * plan[i]) + pull;
            if (i >= problem.Inputs)
                Program.Gradient[i - problem.Inputs] -= pull;
        }
    }

    /// <summary>H = Jᵀ · track · J, from the gradient's slopes, plus the terms of effort, rate and damping.</summary>
    private void WriteHessian()
    {
        Array.Clear(Program.Hessian.Values);
        for (int i = 0; i < problem.PlanSize; i++)
        {
            // An input moves no row before its own step.
            int first = i / problem.Inputs * problem.Tracked.Length;
            for (int row = first; row < errors.Length; row++)
                columnOfSlopes[row] = slopes[row, i];
            slopes.AddRows(Program.Hessian[i][i..], columnOfSlopes.AsSpan(first), first, firstColumn: i);
        }
        AddEffortAndRate();
        for (int input = 0; input < problem.Inputs; input++)
            AddDamping(input);
        for (int i = 0; i < problem.PlanSize; i++)
            inverseCurvatures[i] = 1 / Program.Hessian[i, i];
    }

    private void AddEffortAndRate()
    {
        var hessian = Program.Hessian;
        for (int i = 0; i < problem.PlanSize; i++)
        {
            double rate = problem.Rate[i % problem.Inputs];
            hessian[i, i] += problem.Effort[i % problem.Inputs] + rate;
            int before = i - problem.Inputs;
            if (before < 0)
                continue;
            hessian[before, before] += rate;
            hessian[before, i] -= rate;
        }
    }

    private void AddDamping(int input)
    {
        double largest = 0;
        for (int i = input; i < problem.PlanSize; i += problem.Inputs)
            largest = Math.Max(largest, Program.Hessian[i, i]);
        for (int i = input; i < problem.PlanSize; i += problem.Inputs)
            Program.Hessian[i, i] += largest > 0 ? Damping * largest : Damping;
    }

    /// <summary>
    /// The weight at which a state's excess curves the cost <see cref="Stiffness"/> times as much as all else does,
    /// on average over the plan's numbers. So it does not depend on anyone's units.
    /// </summary>
    private double Penalty(int state, DenseRows jacobian)
    {
        double relativeCurvature = 0;
        for (int step = 0; step < problem.Horizon; step++)
        {
            var derivatives = ByPlan(jacobian, step, state);
            for (int i = 0; i < (step + 1) * problem.Inputs; i++)
                relativeCurvature += derivatives[i] * derivatives[i] * inverseCurvatures[i];
        }
        return relativeCurvature > 0 ? Stiffness * problem.PlanSize / relativeCurvature : Stiffness;
    }

    private void WriteConstraints(ReadOnlySpan<double> plan, ReadOnlySpan<double> forecast, DenseRows jacobian)
    {
        for (int step = 0; step < problem.Horizon; step++)
            WriteConstraints(step, plan, forecast, jacobian);
    }

    private void WriteConstraints(
        int step,
        ReadOnlySpan<double> plan,
        ReadOnlySpan<double> forecast,
        DenseRows jacobian
    )
    {
        int row = step * ConstraintsPerStep;
        foreach (int input in limitedInputs)
        {
            int index = (step * problem.Inputs) + input;
            Program.Constraints[row, index] = 1;
            Program.Bounds[row++] = problem.InputLimits[input].From(plan[index]);
        }
        foreach (int input in rateLimitedInputs)
        {
            int index = (step * problem.Inputs) + input;
            Program.Constraints[row, index] = 1;
            if (step > 0)
                Program.Constraints[row, index - problem.Inputs] = -1;
            Program.Bounds[row++] = problem.RateLimits[input].From(cost.Change(plan, index));
        }
        foreach (int state in problem.Limited)
        {
            ByPlan(jacobian, step, state).CopyTo(Program.Constraints[row]);
            Program.Softness[row] = 1 / cost.Penalties[state];
            Program.Bounds[row++] = problem.StateLimits[state].From(forecast[(step * problem.States) + state]);
        }
    }
}
