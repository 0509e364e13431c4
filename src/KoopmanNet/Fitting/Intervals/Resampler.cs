using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// Data cut into groups of samples, and a way to fit a model's operator again, in its own observables, with each group
/// counted any number of times.
/// </summary>
internal abstract class Resampler
{
    public const int FewestGroups = 5;

    /// <summary>The number of groups.</summary>
    public abstract int Groups { get; }

    /// <summary>The resampler for the solver that made the model.</summary>
    public static Resampler Of(ModelParts model, Trajectories data, bool overRuns, CancellationToken cancellation) =>
        model.Method.Solver == DmdSolver.Optimized
            ? new TrackResampler(model, data, overRuns, cancellation)
            : new PairResampler(model, data, overRuns, cancellation);

    /// <summary>What a resample fits again: [K B], and [N₁ … Nₘ] after them for a classical bilinear model.</summary>
    public static Mat<double> OperatorsOf(ModelParts model)
    {
        var dynamics = model.Dynamics;
        var operators = dynamics.K.Beside(dynamics.B);
        if (!RefitsGain(model))
            return operators;
        // The gain is linear in y, so its slopes are the Nⱼ, one above another.
        var gain = dynamics.Gain!.Map;
        var slopes = gain.Tangent(new(gain.Inputs, 1), Mat.Identity(gain.Inputs).ColRange(0, dynamics.Side));
        for (int input = 0; input < dynamics.Inputs; input++)
            operators = operators.Beside(slopes.RowRange(input * dynamics.Side, dynamics.Side));
        return operators;
    }

    /// <summary>The error for a resample whose fit fails.</summary>
    public static KoopmanException Unbounded() =>
        new(
            "A resample of the data does not fix K, so the intervals have no bounds. Lower the rank, or give more data."
        )
        {
            Setting = "model.bags",
        };

    /// <summary>The same as <see cref="OperatorsOf"/>, fitted with each group counted so many times.</summary>
    public abstract Mat<double> Fit(double[] counts);

    /// <summary>
    /// A gain that was trained with a network stays as it is, like that network's encoder and decoder.
    /// </summary>
    protected static bool RefitsGain(ModelParts model) =>
        model.Dynamics.Effect == InputEffect.Bilinear && model.Observables != ObservableKind.Neural;

    /// <summary>Where each group starts among the samples of all runs, and then where the last one ends.</summary>
    /// <param name="model">What will be fitted.</param>
    /// <param name="runs">The trajectory that each run comes from, and its number of samples.</param>
    /// <param name="overRuns">Whether a group holds whole trajectories, rather than a block of samples.</param>
    /// <param name="mostGroups">The limit on their number.</param>
    /// <param name="shortestBlock">The fewest samples that a block should have.</param>
    protected static long[] GroupBounds(
        ModelParts model,
        IEnumerable<(int Trajectory, int Samples)> runs,
        bool overRuns,
        int mostGroups,
        int shortestBlock
    )
    {
        List<long> trajectoryBounds = [0];
        foreach (var trajectory in runs.GroupBy(run => run.Trajectory))
            trajectoryBounds.Add(trajectoryBounds[^1] + trajectory.Sum(run => (long)run.Samples));
        long samples = trajectoryBounds[^1];
        RequireSamples(OperatorsOf(model), samples);
        if (!overRuns)
            return EvenCuts(samples, (int)Math.Clamp(samples / shortestBlock, 2 * FewestGroups, mostGroups));

        int trajectories = trajectoryBounds.Count - 1;
        KoopmanException.Require(
            trajectories >= FewestGroups,
            "model.bag_over",
            $"Bagging over trajectories needs {FewestGroups} of them, and only {trajectories} are long enough. "
                + "Bag over snapshots."
        );
        long[] cuts = EvenCuts(trajectories, Math.Min(mostGroups, trajectories));
        return [.. cuts.Select(cut => trajectoryBounds[(int)cut])];
    }

    private static long[] EvenCuts(long length, int pieces) =>
        [.. Enumerable.Range(0, pieces + 1).Select(piece => length * piece / pieces)];

    private static void RequireSamples(Mat<double> operators, long samples)
    {
        long needed = 2L * Math.Max(FewestGroups, operators.Cols);
        KoopmanException.Require(
            samples >= needed,
            "model.bags",
            $"Bagging {operators.Rows} observables needs {needed} samples, and there are {samples}: "
                + "a fit that nearly interpolates leaves no error to resample. Lower the rank, or give more data."
        );
    }
}
