using KoopmanNet.Data;

namespace KoopmanNet.Workflows.Streaming;

/// <summary>What a pass found of the evenly spaced stretches of rows.</summary>
/// <param name="Gaps">The gaps between the rows.</param>
/// <param name="Pairs">The pairs of rows that are a step apart.</param>
/// <param name="Stretches">The number of stretches.</param>
/// <param name="TooShort">Those that hold no window.</param>
/// <param name="Longest">The rows of the longest.</param>
/// <param name="Runs">The runs that have a stretch.</param>
internal readonly record struct Census(
    GapTally Gaps,
    long Pairs,
    long Stretches,
    long TooShort,
    long Longest,
    long Runs
)
{
    public Census Plus(Census later) =>
        new(
            Gaps.Plus(later.Gaps),
            Pairs + later.Pairs,
            Stretches + later.Stretches,
            TooShort + later.TooShort,
            Math.Max(Longest, later.Longest),
            Runs + later.Runs
        );
}
