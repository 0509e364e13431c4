namespace KoopmanNet.Control.Solver;

/// <summary>
/// The constraints of a program that are held at a bound, with their multipliers λ. With H = L · Lᵀ, v = L⁻¹ · g and
/// the normals mᵢ = L⁻¹ · aᵢ, the minimum under them is
/// <code>x = −L⁻ᵀ · (v + Σ λᵢ mᵢ),   where   (M · Mᵀ + softness) · λ = −M · v − bounds</code>
/// A multiplier is positive at an upper bound, and negative at a lower one.
/// </summary>
internal sealed class ActiveSet
{
    private readonly QuadraticProgram program;
    private readonly InverseFactor hessian;
    private readonly double[] v;

    // These have an entry for each constraint of the program. A side is 1 or −1 for a member, and else 0.
    private readonly DenseRows normals;
    private readonly int[] sides;

    // These have an entry for each member, in the order of the factor of M · Mᵀ + softness.
    private readonly Cholesky gram;
    private readonly List<Member> members;
    private readonly double[] work;

    public ActiveSet(QuadraticProgram program)
    {
        this.program = program;
        int variables = program.Gradient.Length;
        int constraints = program.Bounds.Length;
        hessian = new(variables);
        v = new double[variables];
        normals = new(constraints, variables);
        sides = new int[constraints];
        gram = new(constraints);
        members = new(constraints);
        work = new double[constraints];
    }

    /// <summary>‖v‖, which is the size of the step to the minimum without constraints, in the norm of H.</summary>
    public double FreeDistance => Math.Sqrt(Vectors.Dot(v, v));

    public bool Contains(int constraint) => sides[constraint] != 0;

    /// <summary>The next <see cref="Restart"/> begins with no members.</summary>
    public void Clear() => Array.Clear(sides);

    /// <summary>The next <see cref="Restart"/> gives each constraint the side of the one so many rows later.</summary>
    public void Shift(int rows) => sides.AsSpan(rows).CopyTo(sides);

    /// <summary>Takes in the program's H as it is now.</summary>
    public void FactorHessian() => hessian.Factor(program.Hessian);

    /// <summary>Takes in the rest of the program. The members stay, with multipliers of zero.</summary>
    public void Restart()
    {
        hessian.Multiply(program.Gradient, v);

        gram.Clear();
        members.Clear();
        for (int constraint = 0; constraint < sides.Length; constraint++)
        {
            if (Contains(constraint))
                Add(constraint, sides[constraint]);
        }
    }

    /// <summary>Holds a constraint at its upper bound (side 1) or its lower one (side −1).</summary>
    public void Add(int constraint, int side)
    {
        var normal = normals[constraint];
        hessian.Multiply(program.Constraints[constraint], normal);
        for (int i = 0; i < members.Count; i++)
            work[i] = Vectors.Dot(normal, normals[members[i].Constraint]);
        work[members.Count] = Vectors.Dot(normal, normal) + program.Softness[constraint];
        gram.Append(work);

        double bound = side > 0 ? program.Bounds[constraint].Upper : program.Bounds[constraint].Lower;
        double freeExcess = -Vectors.Dot(normal, v) - bound;
        members.Add(new(constraint, freeExcess, Multiplier: 0));
        sides[constraint] = side;
    }

    /// <summary>
    /// Moves the multipliers towards those that hold every member at its bound. If one reaches zero on the way, they
    /// stop there, and that member leaves.
    /// </summary>
    /// <returns>Whether they went all the way.</returns>
    public bool MoveMultipliers()
    {
        var targets = work.AsSpan(0, members.Count);
        for (int i = 0; i < targets.Length; i++)
            targets[i] = members[i].FreeExcess;
        gram.SolveLower(targets);
        gram.SolveUpper(targets);

        var (leaving, share) = FirstToReachZero(targets);
        for (int i = 0; i < targets.Length; i++)
            members[i] = members[i] with { Multiplier = double.Lerp(members[i].Multiplier, targets[i], share) };
        if (leaving < 0)
            return true;
        sides[members[leaving].Constraint] = 0;
        members.RemoveAt(leaving);
        gram.RemoveAt(leaving);
        return false;
    }

    /// <summary>Writes the x of the present multipliers.</summary>
    public void WriteMinimum(Span<double> x)
    {
        x.Clear();
        Vectors.AddScaled(x, -1, v);
        foreach (var member in members)
            Vectors.AddScaled(x, -member.Multiplier, normals[member.Constraint]);
        hessian.MultiplyTransposed(x);
    }

    /// <summary>The member, or −1 for none, and the share of the way to the targets at which it does.</summary>
    private (int Member, double Share) FirstToReachZero(ReadOnlySpan<double> targets)
    {
        int first = -1;
        double leastShare = 1;
        for (int i = 0; i < targets.Length; i++)
        {
            if (targets[i] * sides[members[i].Constraint] >= 0)
                continue;
            double share = members[i].Multiplier / (members[i].Multiplier - targets[i]);
            if (share <= leastShare)
            {
                first = i;
                leastShare = share;
            }
        }
        return (first, leastShare);
    }

    /// <param name="Constraint">Its row in the program.</param>
    /// <param name="FreeExcess">How far the minimum without constraints lies above its bound.</param>
    /// <param name="Multiplier">λ.</param>
    private readonly record struct Member(int Constraint, double FreeExcess, double Multiplier);
}
