using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// The pairs of a linear fit, factored in the smallest coordinates at hand: the state's own, the snapshots' where those
/// are fewer, or the leading POD modes' where the data is large both ways.
/// </summary>
/// <param name="Factor">The pairs in those coordinates.</param>
/// <param name="Restore">Takes columns of coordinates to rows in the data's space. Null for the state's own.</param>
/// <param name="Notes">What the user should know about the choice.</param>
internal sealed record CompressedPairs(PairFactor Factor, Func<Mat<double>, Mat<double>>? Restore, string[] Notes)
{
    public static CompressedPairs Of(PairSource source, DmdOptions options, CancellationToken cancellation)
    {
        int size = source.StateSize;
        long snapshots = source.All is { } all ? SnapshotSpace.Size(all) : long.MaxValue;
        int side = (int)Math.Min(size, snapshots);
        int largestSmallRank = Math.Min(side / 8, Limits.Features);
        if (side > Dmd.LargestDirect && options.Rank.Count is { } rank && rank <= largestSmallRank)
            return OnPodModes(source, 2 * rank, options.Solver, cancellation);

        KoopmanException.Require(
            side <= Limits.Features,
            "model.rank",
            $"A full decomposition of this data has a side of {side:N0}, and the limit is {Limits.Features:N0}. "
                + $"Set the rank to a number, {largestSmallRank} at most."
        );
        if (side == size)
            return new(PairFactor.Of(source, new(size), options.Solver, withStates: false, cancellation), null, []);

        var space = new SnapshotSpace(source, cancellation);
        var factor = PairFactor.Of(space.Pairs, new(side), options.Solver, withStates: false, cancellation);
        return new(factor, space.Restore, []);
    }

    private static CompressedPairs OnPodModes(
        PairSource source,
        int count,
        DmdSolver solver,
        CancellationToken cancellation
    )
    {
        var state = new Pipeline(source.StateSize);
        var modes = Pod.Of(source, state, count, cancellation).Modes;
        if (modes.Rows == 0)
            throw new KoopmanException(
                "The training data is all zeros, so there is nothing to fit. Check the columns."
            );
        var factor = PairFactor.Of(source, state.Then(new Dense(modes)), solver, withStates: false, cancellation);
        string note = $"The data is large both ways, so it was first reduced to its {modes.Rows} leading POD modes.";
        return new(factor, coordinates => coordinates.Transposed() * modes, [note]);
    }
}
