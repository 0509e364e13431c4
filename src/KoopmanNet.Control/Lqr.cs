using MathNet.Numerics.LinearAlgebra;

namespace KoopmanNet.Control;

/// <summary>The linear-quadratic regulator of a model: control by one matrix, with no limits and no preview.</summary>
public static class Lqr
{
    private const int MostIterations = 100_000;
    private const double Tolerance = 1e-11;

    // A constant observable has the eigenvalue 1 under any gain, and a fit puts it there only so closely.
    private const double LargestModulus = 1 + 1e-6;

    /// <summary>
    /// The gain G of u = ū − G · (y − ȳ), which holds the model at a resting point (ȳ, ū). It minimises
    /// Σ track · (x − x̄)² + effort · (u − ū)² over all time, for the model as linearised there.
    /// </summary>
    /// <param name="model">A model with inputs.</param>
    /// <param name="observables">ȳ: what the model encodes the resting state as.</param>
    /// <param name="input">ū: the inputs that hold it there.</param>
    /// <param name="track">Weights on the squared errors of states, by name.</param>
    /// <param name="effort">A positive weight on the square of every input, by name.</param>
    /// <returns>A row for each input, and a column for each observable.</returns>
    /// <exception cref="KoopmanException">A name or a weight is wrong, or no gain makes the model stable.</exception>
    public static double[,] Gain(
        KoopmanModel model,
        ReadOnlySpan<double> observables,
        ReadOnlySpan<double> input,
        IReadOnlyDictionary<string, double> track,
        IReadOnlyDictionary<string, double> effort
    )
    {
        NamedValues.RequireInputs(model);
        double[] stateWeights = NamedValues.Track(track, model);
        double[] inputWeights = NamedValues.Weights(effort, "effort", model.Columns.Inputs, "inputs");
        if (Array.IndexOf(inputWeights, 0) is >= 0 and var free)
            throw new KoopmanException($"effort gives '{model.Columns.Inputs[free]}' no weight. Give a positive one.");

        var system = model.Linearize(observables, input);
        var gain = IterateRiccati(system, stateWeights, inputWeights);
        if (
            gain is null
            || (system.A - (system.B * gain)).Evd().EigenValues.Any(value => value.Magnitude > LargestModulus)
        )
        {
            throw new KoopmanException(
                "No gain was found that makes the model stable: it has a mode that does not decay, and that the inputs "
                    + "do not move or the tracked states do not show. Track more states, or train with model.stable."
            );
        }
        return gain.ToArray();
    }

    /// <summary>
    /// With Q = Cᵀ track C, N = Dᵀ track C and R = Dᵀ track D + effort, it repeats
    /// <code>G = (R + Bᵀ P B)⁻¹ (N + Bᵀ P A),   P ← Q + Aᵀ P A − (N + Bᵀ P A)ᵀ G</code>
    /// until G settles, and returns null if it does not. P itself never settles where an observable is constant, which
    /// rules out the direct solvers of the Riccati equation.
    /// </summary>
    private static Matrix<double>? IterateRiccati(Linearization system, double[] track, double[] effort)
    {
        var weights = Matrix<double>.Build.DiagonalOfDiagonalArray(track);
        var q = system.C.TransposeThisAndMultiply(weights * system.C);
        var n = system.D.TransposeThisAndMultiply(weights * system.C);
        var r =
            system.D.TransposeThisAndMultiply(weights * system.D) + Matrix<double>.Build.DenseOfDiagonalArray(effort);

        var p = q;
        var gain = Matrix<double>.Build.Dense(n.RowCount, n.ColumnCount);
        int settledFor = 0;
        for (int iteration = 0; iteration < MostIterations && double.IsFinite(p.Trace()); iteration++)
        {
            var pa = p * system.A;
            var coupling = n + system.B.TransposeThisAndMultiply(pa);
            var next = (r + system.B.TransposeThisAndMultiply(p * system.B)).Solve(coupling);
            p = q + system.A.TransposeThisAndMultiply(pa) - coupling.TransposeThisAndMultiply(next);
            p = (p + p.Transpose()) / 2;
            settledFor = (next - gain).L1Norm() <= Tolerance * next.L1Norm() ? settledFor + 1 : 0;
            gain = next;

            // Under dead time the gain stays at zero for a while, but for no more steps than there are observables.
            if (settledFor > p.RowCount)
                return gain;
        }
        return null;
    }
}
