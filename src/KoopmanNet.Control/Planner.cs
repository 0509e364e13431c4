using KoopmanNet.Control.Solver;

namespace KoopmanNet.Control;

/// <summary>
/// Keeps a plan, and improves it at each step of the loop by the Gauss-Newton method: linearise the forecast along the
/// plan, solve a quadratic program, and go as far towards its solution as lowers the cost on the model. The derivative
/// and the program's Hessian take most of that time, so a move within the <see cref="TrustRegion"/> makes do with the
/// last ones. The plan is always within the hard limits.
/// </summary>
internal sealed class Planner
{
    private const int MostHalvings = 4;

    // A move must gain this share of what the linearised forecast promises.
    private const double LeastShareOfPromise = 0.1;

    // A promise below this share of the cost is lost in rounding.
    private const double Rounding = 1e-12;

    private readonly ControlProblem problem;
    private readonly Predictor predictor;
    private readonly OffsetEstimator offsets;
    private readonly PlanCost cost;
    private readonly PlanProgram program;
    private readonly ActiveSetSolver solver;
    private readonly TrustRegion trust;

    private readonly double[] plan;
    private readonly double[] forecast;
    private readonly DenseRows jacobian;

    // A plan that is tried, its difference from the plan, and its forecasts by the derivative and by the model.
    private readonly double[] trial;
    private readonly double[] move;
    private readonly double[] linearForecast;
    private readonly double[] trialForecast;

    public Planner(ControlProblem problem, Predictor predictor, OffsetEstimator offsets)
    {
        this.problem = problem;
        this.predictor = predictor;
        this.offsets = offsets;
        cost = new(problem);
        program = new(problem, cost);
        solver = new(program.Program);
        trust = new(problem);
        plan = new double[problem.PlanSize];
        forecast = new double[problem.Horizon * problem.States];
        jacobian = new(forecast.Length, plan.Length);
        trial = new double[plan.Length];
        move = new double[plan.Length];
        linearForecast = new double[forecast.Length];
        trialForecast = new double[forecast.Length];
    }

    public ReadOnlySpan<double> Plan => plan;

    /// <summary>The rows that the plan leads to, with their offsets.</summary>
    public ReadOnlySpan<double> Forecast => forecast;

    /// <summary>Plans to hold the initial inputs.</summary>
    public void Reset()
    {
        for (int step = 0; step < problem.Horizon; step++)
            problem.Initial.CopyTo(plan, step * problem.Inputs);
        Array.Fill(forecast, double.NaN);
        ForgetEarlierSteps();
    }

    /// <summary>Takes the plan's first row as done, and plans again.</summary>
    /// <param name="reference">The tracked states of the coming steps. The last row holds.</param>
    public ControlStatus Replan(ReadOnlySpan<double> reference)
    {
        cost.Aim(reference, Plan[..problem.Inputs]);
        MoveOn();
        var status = trust.IsOpen ? ImproveOnOldDerivative() : ImproveOnNewDerivative();
        if (status == ControlStatus.Failed)
        {
            ForgetEarlierSteps();
            return status;
        }
        offsets.Expect(forecast);
        return cost.ReachesStateLimit(forecast) ? status | ControlStatus.StateLimit : status;
    }

    private void ForgetEarlierSteps()
    {
        solver.Reset();
        trust.Reset();
        offsets.Reset();
    }

    /// <summary>The last row of the plan is held for one more step.</summary>
    private void MoveOn()
    {
        Plan[problem.Inputs..].CopyTo(plan);
        solver.ShiftActiveSet(program.ConstraintsPerStep);
    }

    private ControlStatus ImproveOnNewDerivative()
    {
        Linearize();
        offsets.Learn(forecast);
        return Iterate();
    }

    private ControlStatus ImproveOnOldDerivative()
    {
        MoveDerivativeOn();
        double revision = ReviseForecast();
        offsets.Learn(forecast);
        if (Solve(keepsHessian: true) == ControlStatus.Ok)
        {
            Propose(share: 1);
            if (trust.TryMove(revision + LengthOfMove()))
            {
                Accept(linearForecast);
                return ControlStatus.Ok;
            }
        }
        Linearize();
        return Iterate();
    }

    /// <summary>Its last row stays, as a guess at the new one. That is exact for a linear model.</summary>
    private void MoveDerivativeOn()
    {
        for (int i = problem.States; i < forecast.Length; i++)
            jacobian[i][problem.Inputs..].CopyTo(jacobian[i - problem.States]);
    }

    /// <summary>Forecasts from the new measurement. Returns how far that is from the last step's forecast.</summary>
    private double ReviseForecast()
    {
        Predict(plan, trialForecast);
        double revision = cost.Distance(Forecast[problem.States..], trialForecast);
        trialForecast.CopyTo(forecast, 0);
        return revision;
    }

    /// <summary>Starts from a new derivative.</summary>
    private ControlStatus Iterate()
    {
        var status = Solve();
        int iterationsLeft = problem.Iterations - 1;
        while (status != ControlStatus.Failed && SearchLine() && iterationsLeft > 0)
        {
            Linearize();
            status = Solve();
            iterationsLeft--;
        }
        return status;
    }

    private void Predict(ReadOnlySpan<double> inputs, Span<double> rows)
    {
        predictor.Predict(inputs, rows);
        offsets.AddTo(rows);
    }

    private void Linearize()
    {
        predictor.Linearize(plan, forecast, jacobian);
        offsets.AddTo(forecast);
        trust.Recentre();
    }

    /// <summary>Builds and solves the program for a move from the plan.</summary>
    private ControlStatus Solve(bool keepsHessian = false)
    {
        if (!Vectors.AreFinite(forecast))
            return ControlStatus.Failed;
        if (keepsHessian)
            program.BuildOnOldHessian(plan, forecast, jacobian);
        else
            program.Build(plan, forecast, jacobian);
        if (!double.IsFinite(cost.Of(plan, forecast)) || !Vectors.AreFinite(program.Program.Gradient))
            return ControlStatus.Failed;
        bool isSolved = keepsHessian ? solver.SolveOnOldHessian() : solver.Solve();
        var status = isSolved ? ControlStatus.Ok : ControlStatus.Unfinished;
        return Vectors.AreFinite(solver.Solution) ? status : ControlStatus.Failed;
    }

    /// <summary>Takes the whole move, or a half, a quarter and so on. Returns whether the plan gained.</summary>
    private bool SearchLine()
    {
        double costNow = cost.Of(plan, forecast);
        double share = 1;
        for (int halvings = 0; halvings <= MostHalvings; halvings++)
        {
            Propose(share);
            double promise = costNow - cost.Of(trial, linearForecast);
            if (!double.IsFinite(promise) || promise <= Rounding * costNow)
                return false;

            Predict(trial, trialForecast);
            trust.Measure(LengthOfMove(), cost.Distance(trialForecast, linearForecast));
            double gain = costNow - cost.Of(trial, trialForecast, linearForecast);
            if (gain >= LeastShareOfPromise * promise)
            {
                Accept(trialForecast);
                return true;
            }
            share /= 2;
        }
        return false;
    }

    /// <summary>Tries a share of the program's solution, whose linear forecast is x + J · move.</summary>
    private void Propose(double share)
    {
        plan.CopyTo(trial, 0);
        Vectors.AddScaled(trial, share, solver.Solution);
        problem.Confine(trial, cost.LastInputs);
        for (int i = 0; i < move.Length; i++)
            move[i] = trial[i] - plan[i];
        for (int i = 0; i < forecast.Length; i++)
            linearForecast[i] = forecast[i] + Vectors.Dot(jacobian[i], move);
    }

    private double LengthOfMove() => program.Program.Norm(move);

    private void Accept(double[] forecastOfTrial)
    {
        trial.CopyTo(plan, 0);
        forecastOfTrial.CopyTo(forecast, 0);
    }
}
