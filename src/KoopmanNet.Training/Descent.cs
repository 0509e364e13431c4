using System.Numerics;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// One update of the parameters θ from a gradient g, with decoupled weight decay λ (Loshchilov and Hutter, 2019):
/// <code>θ ← (1 − rate · λ) · θ − rate · direction(clip(g))</code>
/// </summary>
internal sealed class Descent<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Packed<T> parameters;
    private readonly TrainingOptions options;
    private readonly IOptimiser<T> optimiser;
    private readonly StableProjection<T>? projection;
    private readonly (int Matrix, int Row, int Rows)[] decayed;
    private readonly (int Matrix, int Row, int Rows)[] frozen;

    // A stable model's offset stays zero: with an eigenvalue at 1 it would be a drift without bound.
    private readonly (int Matrix, int Row)? zeroOffset;

    public Descent(Problem problem, Packed<T> parameters, WorkerPool workers)
    {
        this.parameters = parameters;
        options = problem.Training;
        optimiser =
            options.Optimizer == TrainingOptimizer.Soap
                ? new Soap<T>(problem.Shape.Shapes, workers)
                : new Adam<T>(parameters.Values.Length);
        frozen = [.. problem.Linear.FrozenRows(problem.Shape)];
        double? radius = problem.Linear.MostModulus ?? (problem.Model.Stable ? 1 : null);
        projection = radius is null ? null : new(problem.Shape, parameters, radius.Value, problem.Linear.Levels);
        zeroOffset = problem.Model.Stable ? (problem.Shape.Transition, problem.Shape.Latent) : null;
        decayed = options.WeightDecay == 0 ? [] : [.. problem.Shape.Networks.SelectMany(network => network.Decayed)];
    }

    /// <summary>All that the optimiser remembers between steps.</summary>
    public Packed<T> State => optimiser.State;

    /// <summary>
    /// Takes a step, and overwrites the gradient. Returns false, with nothing changed, if that is not finite.
    /// </summary>
    public bool TryStep(Packed<T> gradient, int step, double rate)
    {
        ClearOffset(gradient);
        ClearFrozenRows(gradient);
        var values = gradient.Values;
        double norm = Math.Sqrt(double.CreateTruncating(Blas.Dot<T>(values, values)));
        if (!double.IsFinite(norm))
            return false;
        if (norm > options.GradientClip)
            Blas.Scale(values, values, T.CreateTruncating(options.GradientClip.Value / norm));

        optimiser.Precondition(gradient, step);
        // The optimiser mixes the rows of a matrix.
        ClearFrozenRows(gradient);
        T kept = T.CreateTruncating(Math.Max(0, 1 - (rate * options.WeightDecay)));
        foreach (var (matrix, row, rows) in decayed)
        {
            var weights = parameters.Matrices[matrix].Flat(row, rows);
            Blas.Scale(weights, weights, kept);
        }
        Blas.Combine(parameters.Values, T.One, parameters.Values, T.CreateTruncating(-rate), values);
        ClearOffset(parameters);
        projection?.Apply();
        return true;
    }

    private void ClearOffset(Packed<T> values)
    {
        if (zeroOffset is var (matrix, row))
            values.Matrices[matrix].Row(row).Clear();
    }

    private void ClearFrozenRows(Packed<T> change)
    {
        foreach (var (matrix, row, rows) in frozen)
            change.Matrices[matrix].Flat(row, rows).Clear();
    }
}
