using KoopmanNet.Fitting;

namespace KoopmanNet;

/// <summary>
/// Dynamic mode decomposition: the best linear map between consecutive rows of the data as it is, with no centring or
/// scaling.
/// </summary>
public static class Dmd
{
    /// <summary>
    /// Beyond this side, a small fixed rank is found far sooner by subspace iteration than by an SVD.
    /// </summary>
    internal const int LargestDirect = 1500;

    /// <summary>A rank is small if the side is at least this many times as large.</summary>
    internal const int SidesPerSmallRank = 8;

    /// <summary>Fits a model.</summary>
    public static KoopmanModel Fit(
        Trajectories data,
        DmdOptions? options = null,
        CancellationToken cancellation = default
    ) => ClassicalFit.Run(data, options ?? new(), Fit, cancellation);

    /// <summary>Fits a model to pairs that need not be in memory.</summary>
    internal static KoopmanModel Fit(PairSource source, DmdOptions options, CancellationToken cancellation) =>
        LinearDmd.Fit(source, options, cancellation);

    /// <summary>
    /// Whether data whose shorter side has this length is reduced to its leading POD modes before a fit.
    /// </summary>
    internal static bool ReducesFirst(long side, Rank rank) =>
        side > LargestDirect && rank.Count <= Math.Min(side / SidesPerSmallRank, Limits.Features);
}
