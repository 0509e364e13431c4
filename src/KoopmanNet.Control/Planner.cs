using System.Numerics.Tensors;
using KoopmanNet.Control.Solver;

namespace KoopmanNet.Control;

/// <summary>
/// Keeps a plan, and improves it at each step of the loop by the Gauss-Newton method: linearise the forecast along the
/// plan, solve a quadratic program, and go as far towards its solution as lowers the true cost. The plan is always
/// within the hard limits.
/// </summary>
internal sealed class Planner
{
    private const int MostHalvings = 4;

    // A change must gain this share of what the linearised forecast promises.
    private const double LeastShareOfPromise = 0.1;

    // A promise below this share of the cost is lost in rounding.
    private const double Rounding = 1e-12;

    private readonly ControlProblem problem;
    private readonly Predictor predictor;
    private readonly OffsetEstimator offsets;
    private readonly PlanCost cost;
    private readonly PlanProgram program;
    private readonly ActiveSetSolver solver;
    private readonly DenseRows jacobian;
    private Candidate current;
    private Candidate trial;

    public Planner(ControlProblem problem, Predictor predictor, OffsetEstimator offsets)
    {
        this.problem = problem;
        this.predictor = predictor;
        this.offsets = offsets;
        cost = new(problem);
        program = new(problem, cost);
        solver = new(program.Program);
        current = new(problem);
        trial = new(problem);
        jacobian = new(current.Forecast.Length, problem.PlanSize);
    }

    public ReadOnlySpan<double> Plan => current.Plan;

    /// <summary>The rows that the plan leads to, with their offsets.</summary>
    public ReadOnlySpan<double> Forecast => current.Forecast;

    /// <summary>Plans to hold the initial inputs.</summary>
    public void Reset()
    {
        for (int step = 0; step < problem.Horizon; step++)
            problem.Initial.CopyTo(current.Plan, step * problem.Inputs);
        Array.Fill(current.Forecast, double.NaN);
        solver.Reset();
    }

    /// <summary>Takes the plan's first row as done, and plans again.</summary>
    /// <param name="reference">The tracked states of the coming steps. The last row holds.</param>
    public ControlStatus Replan(ReadOnlySpan<double> reference)
    {
        cost.Aim(reference, Plan[..problem.Inputs]);
        MoveOn();
        var status = ControlStatus.Ok;
        for (int iteration = 0; iteration < problem.Iterations; iteration++)
        {
            if (!Linearize())
                return ControlStatus.Failed;
            status = solver.Solve() ? ControlStatus.Ok : ControlStatus.Unfinished;
            if (!TensorPrimitives.IsFiniteAll(solver.Solution))
            {
                solver.Reset();
                return ControlStatus.Failed;
            }
            if (!SearchLine())
                break;
        }
        return ReachesStateLimit() ? status | ControlStatus.StateLimit : status;
    }

    /// <summary>The last row of the plan is held for one more step.</summary>
    private void MoveOn()
    {
        Plan[problem.Inputs..].CopyTo(current.Plan);
        solver.ShiftActiveSet(program.ConstraintsPerStep);
    }

    /// <summary>Returns whether the program that it builds is finite.</summary>
    private bool Linearize()
    {
        predictor.Linearize(current.Plan, current.Forecast, jacobian);
        TensorPrimitives.Add(current.Forecast, offsets.Offsets, current.Forecast);
        if (!TensorPrimitives.IsFiniteAll<double>(current.Forecast))
            return false;
        program.Build(current.Plan, current.Forecast, jacobian);
        current.Cost = cost.Of(current.Plan, current.Forecast);
        return double.IsFinite(current.Cost) && TensorPrimitives.IsFiniteAll<double>(program.Program.Gradient);
    }

    /// <summary>Takes the program's solution, or a half, a quarter and so on. Returns whether the plan gained.</summary>
    private bool SearchLine()
    {
        double share = 1;
        for (int halvings = 0; halvings <= MostHalvings; halvings++)
        {
            TensorPrimitives.MultiplyAdd(solver.Solution, share, current.Plan, trial.Plan);
            problem.Confine(trial.Plan, cost.LastInputs);
            double promise = current.Cost - LinearizedCostOfTrial();
            if (!double.IsFinite(promise) || promise <= Rounding * current.Cost)
                return false;

            predictor.Predict(trial.Plan, trial.Forecast, stepsAgo: 0);
            TensorPrimitives.Add(trial.Forecast, offsets.Offsets, trial.Forecast);
            trial.Cost = cost.Of(trial.Plan, trial.Forecast);
            if (current.Cost - trial.Cost >= LeastShareOfPromise * promise)
            {
                (current, trial) = (trial, current);
                return true;
            }
            share /= 2;
        }
        return false;
    }

    /// <summary>The trial's cost with the forecast x + J · (its plan − the current one).</summary>
    private double LinearizedCostOfTrial()
    {
        Span<double> change = stackalloc double[problem.PlanSize];
        TensorPrimitives.Subtract(trial.Plan, current.Plan, change);
        for (int i = 0; i < trial.Forecast.Length; i++)
            trial.Forecast[i] = current.Forecast[i] + TensorPrimitives.Dot<double>(jacobian[i], change);
        return cost.Of(trial.Plan, trial.Forecast);
    }

    private bool ReachesStateLimit()
    {
        foreach (int state in problem.Limited)
        {
            for (int i = state; i < current.Forecast.Length; i += problem.States)
            {
                if (problem.StateLimits[state].Excess(current.Forecast[i]) != 0)
                    return true;
            }
        }
        return false;
    }

    /// <summary>A plan, with what it leads to.</summary>
    private sealed class Candidate(ControlProblem problem)
    {
        public double[] Plan { get; } = new double[problem.PlanSize];

        public double[] Forecast { get; } = new double[problem.Horizon * problem.States];

        public double Cost { get; set; }
    }
}
