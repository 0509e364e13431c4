namespace KoopmanNet.Workflows.Init;

/// <summary>The rank that a first fit of a field gets.</summary>
internal static class FieldRank
{
    // The optimal rank takes the median singular value as noise, which needs about this many of them.
    private const int FewestForOptimal = 20;

    // Data that is large both ways takes minutes to decompose in full, and seconds at a fixed rank.
    private const int OfLargeData = 50;

    public static Rank For(long snapshots, int states) =>
        Math.Min(snapshots, states) switch
        {
            < FewestForOptimal => Rank.Auto,
            <= Dmd.LargestDirect => Rank.Optimal,
            _ => OfLargeData,
        };
}
