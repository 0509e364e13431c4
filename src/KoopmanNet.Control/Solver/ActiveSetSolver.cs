namespace KoopmanNet.Control.Solver;

/// <summary>
/// Solves a quadratic program again and again as it changes, without allocating. It is a dual active-set method: take
/// the minimum with some constraints held at their bounds, drop one that pulls the wrong way, or else add the one that
/// is most violated. Each solve starts from the active set of the last.
/// </summary>
internal sealed class ActiveSetSolver(QuadraticProgram program)
{
    // A violation counts from this share of the step to the minimum without constraints.
    private const double Tolerance = 1e-10;

    private readonly ActiveSet active = new(program);
    private readonly double[] solution = new double[program.Gradient.Length];

    // The diagonal of H, inverted. It puts the violations of constraints in any units on one scale.
    private readonly double[] inverseCurvatures = new double[program.Gradient.Length];

    /// <summary>The most changes of the active set in one solve. Few take more than one for each constraint.</summary>
    public int MostIterations { get; init; } = 10 + (5 * program.Bounds.Length);

    /// <summary>The minimum. After a solve that ran out of iterations, it may violate constraints.</summary>
    public ReadOnlySpan<double> Solution => solution;

    /// <summary>The next solve starts with no active constraint.</summary>
    public void Reset() => active.Clear();

    /// <summary>The next solve starts as if the constraints had moved up by so many rows.</summary>
    public void ShiftActiveSet(int rows) => active.Shift(rows);

    /// <summary>Returns false if it ran out of iterations.</summary>
    public bool Solve()
    {
        active.FactorHessian();
        for (int i = 0; i < solution.Length; i++)
            inverseCurvatures[i] = 1 / program.Hessian[i, i];
        return SolveOnOldHessian();
    }

    /// <summary>The same, where H has not changed since the last solve.</summary>
    public bool SolveOnOldHessian()
    {
        active.Restart();
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            if (!active.MoveMultipliers())
                continue;
            active.WriteMinimum(solution);
            var (constraint, side) = MostViolated();
            if (constraint < 0)
                return true;
            active.Add(constraint, side);
        }
        active.WriteMinimum(solution);
        return false;
    }

    /// <summary>The constraint, or −1 for none, and 1 if it is above its bounds or −1 if below.</summary>
    private (int Constraint, int Side) MostViolated()
    {
        (int, int) worst = (-1, 0);
        double largest = Tolerance * active.FreeDistance;
        for (int constraint = 0; constraint < program.Bounds.Length; constraint++)
        {
            if (active.Contains(constraint))
                continue;
            ReadOnlySpan<double> row = program.Constraints[constraint];
            double excess = program.Bounds[constraint].Excess(Vectors.Dot(row, solution));
            if (excess == 0)
                continue;
            double reach = program.Softness[constraint];
            for (int i = 0; i < row.Length; i++)
                reach += row[i] * row[i] * inverseCurvatures[i];
            double violation = Math.Abs(excess) / Math.Sqrt(reach);
            if (violation > largest)
            {
                largest = violation;
                worst = (constraint, excess > 0 ? 1 : -1);
            }
        }
        return worst;
    }
}
