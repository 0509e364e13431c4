namespace KoopmanNet.Control.Solver;

/// <summary>
/// Minimise ½ xᵀ H x + gᵀ x, with each row of A · x within its bounds. H is positive definite. A soft row may pass
/// its bounds, at a cost of ½ excess² / softness.
/// </summary>
internal sealed class QuadraticProgram(int variables, int constraints)
{
    /// <summary>H. Only its upper triangle is read.</summary>
    public DenseRows Hessian { get; } = new(variables, variables);

    /// <summary>g.</summary>
    public double[] Gradient { get; } = new double[variables];

    /// <summary>A.</summary>
    public DenseRows Constraints { get; } = new(constraints, variables);

    public Bounds[] Bounds { get; } = new Bounds[constraints];

    /// <summary>Zero for a hard constraint.</summary>
    public double[] Softness { get; } = new double[constraints];

    /// <summary>√(xᵀ H x).</summary>
    public double Norm(ReadOnlySpan<double> x)
    {
        double sum = 0;
        for (int i = 0; i < x.Length; i++)
        {
            double offDiagonal = Vectors.Dot(Hessian[i][(i + 1)..], x[(i + 1)..]);
            sum += x[i] * ((Hessian[i, i] * x[i]) + (2 * offDiagonal));
        }
        return Math.Sqrt(sum);
    }
}
