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
    /// <param name="source">The pairs.</param>
    /// <param name="outputs">Takes what the encoder reads to the state's rows of outputs.</param>
    /// <param name="terms">How the inputs enter.</param>
    /// <param name="options">The rank and the solver.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static CompressedPairs Of(
        PairSource source,
        Pipeline outputs,
        InputTerms terms,
        DmdOptions options,
        CancellationToken cancellation
    )
    {
        int size = outputs.Outputs;
        long snapshots = source.All is { } all ? SnapshotSpace.Size(all) : long.MaxValue;
        int side = (int)Math.Min(size, snapshots);
        if (Dmd.ReducesFirst(side, options.Rank))
        {
            var modes = LeadingModes(source, outputs, 2 * options.Rank.Count!.Value, cancellation);
            string note =
                $"The data is large both ways, so it was first reduced to its {modes.Rows} leading POD modes.";
            return new(Factor(source, outputs.Then(new Dense(modes))), columns => columns.Transposed() * modes, [note]);
        }

        int largestSmallRank = Math.Min(side / Dmd.SidesPerSmallRank, Limits.Features);
        KoopmanException.Require(
            side <= Limits.Features,
            "model.rank",
            $"A full decomposition of this data has a side of {side:N0}, and the limit is {Limits.Features:N0}. "
                + $"Set the rank to a number, {largestSmallRank} at most."
        );
        if (side == size)
            return new(Factor(source, outputs), Restore: null, Notes: []);

        var space = new SnapshotSpace(source, outputs, options.Rank, cancellation);
        return new(Factor(space.Pairs, OutputSelection.Of(space.Pairs.Layout)), space.Restore, Notes: []);

        PairFactor Factor(PairSource pairs, Pipeline lift) =>
            PairFactor.Of(pairs, lift, terms, options.Solver, withStates: false, cancellation);
    }

    private static Mat<double> LeadingModes(
        PairSource source,
        Pipeline outputs,
        int count,
        CancellationToken cancellation
    )
    {
        var modes = Pod.Of(source, outputs, count, cancellation).Modes;
        if (modes.Rows == 0)
            throw new KoopmanException(
                "The training data is all zeros, so there is nothing to fit. Check the columns."
            );
        return modes;
    }
}
