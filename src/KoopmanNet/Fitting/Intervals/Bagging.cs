using KoopmanNet.Fitting;
using KoopmanNet.Numerics;

namespace KoopmanNet;

/// <summary>Bootstrap intervals for the eigenvalues and forecasts of any model.</summary>
public static class Bagging
{
    private const int MostValues = 30_000_000;

    // From this many trajectories on, they are what is resampled by default.
    private const int ManyRuns = 10;

    private const string BiasWarning =
        "Noise in the measurements biases least squares, and its intervals do not allow for that. "
        + "If there is any, use the optimized or forward-backward solver.";

    /// <summary>
    /// The same model, with intervals. K and B are fitted again to resamples of the data, in the model's own
    /// observables, and the scatter of those fits is put around the model's. The intervals say how well the data fixes
    /// K and B. They hold neither the noise of a measurement nor the error of observables that are not linear.
    /// </summary>
    /// <param name="model">
    /// A classical model is refitted by its own solver. A neural one, or one read from a file, is refitted by least
    /// squares.
    /// </param>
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
        data.RequireColumns(model.Columns);
        var parts = model.Parts;
        var own = Resampler.OperatorsOf(parts);
        RequireRoom(own, options.Bags);

        bool overRuns = options.Over switch
        {
            BaggingUnit.Auto => data.Count >= ManyRuns,
            var unit => unit == BaggingUnit.Trajectories,
        };
        var resampler = Resampler.Of(parts, data, overRuns, cancellation);
        var members = Members(own, resampler, options, parts.Method.Stable, cancellation);

        bool isBiased = parts is { Method.Solver: DmdSolver.LeastSquares, Observables: not ObservableKind.Neural };
        var warnings = isBiased ? parts.Warnings.Union([BiasWarning]) : parts.Warnings.Distinct();
        return model.With(parts with { Ensemble = new(members, options.Level), Warnings = [.. warnings] });
    }

    private static void RequireRoom(Mat<double> own, int bags)
    {
        long values = (long)bags * own.Rows * own.Cols;
        KoopmanException.Require(
            values <= MostValues,
            "model.bags",
            $"{bags} bags of {own.Rows} observables would hold {values:N0} numbers, and the limit is {MostValues:N0}. "
                + "Use fewer bags, or a lower rank."
        );
    }

    /// <summary>
    /// The bootstrap (Efron, 1979): member = own + widening · (fit to a resample − fit to all), one above another.
    /// </summary>
    private static Mat<double> Members(
        Mat<double> own,
        Resampler resampler,
        BaggingOptions options,
        bool stable,
        CancellationToken cancellation
    )
    {
        int side = own.Rows;
        int groups = resampler.Groups;
        var fitToAll = resampler.Fit([.. Enumerable.Repeat(1.0, groups)]);
        // Few groups understate their own scatter. This is close to Student's correction for that.
        double widening = 1 + (1.9 / (groups - 1));
        int[] constantRows = [.. Enumerable.Range(0, side).Where(row => KeepsItsValue(own, row))];

        var members = new Mat<double>(options.Bags * side, own.Cols);
        using var meter = new WorkMeter("Refitting for the intervals", options.Bags);
        Cores.For(options.Bags, bag =>
        {
            cancellation.ThrowIfCancellationRequested();
            var deviation = resampler.Fit(DrawCounts(groups, new Rng(options.Seed, bag))).Minus(fitToAll);
            meter.Advance(1);
            var member = own.Plus(deviation, widening);
            if (!(member.Norm() < 1e100))
                throw Resampler.Unbounded();
            foreach (int row in constantRows)
                own.Row(row).CopyTo(member.Row(row));
            var k = member.ColRange(0, side);
            if (stable)
                Stabiliser.Project(k)?.CopyTo(k);
            member.CopyTo(members.RowRange(bag * side, side));
        });
        return members;
    }

    /// <summary>Whether a row says that its observable never changes, as a constant's does.</summary>
    private static bool KeepsItsValue(Mat<double> operators, int row) =>
        operators[row, row] == 1 && operators.Row(row).Count(0) == operators.Cols - 1;

    /// <summary>How often each group comes up in as many draws, with replacement.</summary>
    private static double[] DrawCounts(int groups, Rng rng)
    {
        double[] counts = new double[groups];
        for (int draw = 0; draw < groups; draw++)
            counts[rng.Below(groups)]++;
        return counts;
    }
}
