using KoopmanNet.Fitting;
using KoopmanNet.Numerics;

namespace KoopmanNet;

/// <summary>Bootstrap intervals for the eigenvalues and forecasts of any model.</summary>
public static class Bagging
{
    private const int MostValues = 30_000_000,
        ManyRuns = 10;

    /// <summary>
    /// The same model, with intervals. K and B are fitted again to resamples of the data, in the model's own observables, and
    /// the scatter of those fits is put around the model's. The intervals say how well the data fixes K and B. They hold
    /// neither the noise of a measurement nor the error of observables that are not linear.
    /// </summary>
    /// <param name="model">A classical model is refitted by its own solver. A neural one, or one read from a file, is refitted by least squares.</param>
    /// <param name="data">What it was trained on.</param>
    /// <param name="options">How to resample.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static KoopmanModel Add(
        KoopmanModel model,
        Trajectories data,
        BaggingOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        options ??= new();
        options.Check(data);
        Evaluator.RequireColumns(model.Columns, data);
        var parts = model.Parts;
        var centre = parts.Dynamics.K.Beside(parts.Dynamics.B);
        int side = centre.Rows;
        KoopmanException.Require(
            (long)options.Bags * side * centre.Cols <= MostValues,
            "model.bags",
            $"{options.Bags} bags of {side} observables would hold {(long)options.Bags * side * centre.Cols:N0} numbers, and the limit is {MostValues:N0}. "
                + "Use fewer bags, or a lower rank."
        );
        bool overRuns =
            options.Over == BaggingUnit.Trajectories || (options.Over == BaggingUnit.Auto && data.Count >= ManyRuns);
        var (groups, solve) =
            parts.Method.Solver == DmdSolver.Optimized
                ? Resampler.OfTracks(parts, data, overRuns, cancellation)
                : Resampler.OfPairs(parts, data, overRuns, cancellation);
        var whole = solve([.. Enumerable.Repeat(1.0, groups)]);

        // Few groups understate their own scatter. This is close to Student's correction for that.
        double widening = 1 + (1.9 / (groups - 1));
        int[] constants =
        [
            .. Enumerable.Range(0, side).Where(i => centre[i, i] == 1 && centre.Row(i).Count(0) == centre.Cols - 1),
        ];
        var operators = new Mat<double>(options.Bags * side, centre.Cols);
        Cores.For(options.Bags, bag =>
        {
            cancellation.ThrowIfCancellationRequested();
            var rng = new Rng(options.Seed, bag);
            double[] counts = new double[groups];
            for (int draw = 0; draw < groups; draw++)
                counts[rng.Below(groups)]++;
            var member = centre.Plus(solve(counts).Minus(whole), widening);
            if (!(member.Norm() < 1e100))
                throw Unbounded();
            foreach (int i in constants)
                centre.Row(i).CopyTo(member.Row(i));
            if (parts.Method.Stable)
                Stabiliser.Project(member.ColRange(0, side))?.CopyTo(member.ColRange(0, side));
            member.CopyTo(operators.RowRange(bag * side, side));
        });
        string[] bias = parts is { Method.Solver: DmdSolver.LeastSquares, Observables: not ObservableKind.Neural }
            ?
            [
                "Noise in the measurements biases least squares, and its intervals do not allow for that. "
                    + "If there is any, use the optimized or forward-backward solver.",
            ]
            : [];
        return new(parts with { Ensemble = new(operators, options.Level), Warnings = [.. parts.Warnings.Union(bias)] });
    }

    internal static KoopmanException Unbounded() =>
        new(
            "A resample of the data does not fix K, so the intervals have no bounds. Lower the rank, or give more data."
        )
        {
            Setting = "model.bags",
        };
}
