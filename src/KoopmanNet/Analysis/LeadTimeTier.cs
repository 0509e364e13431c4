namespace KoopmanNet.Analysis;

/// <summary>
/// Lead times that are measured on the same forecasts. The longest are scored on the few forecasts that reach them, and
/// each shorter tier on more forecasts of its own. So the work is about that of simulating the longest run a few times.
/// </summary>
internal sealed class LeadTimeTier
{
    // The longest lead time of a tier over that of the next shorter one, down to a last tier of the first few steps.
    private const int Ratio = 4;
    private const int Shortest = 16;

    // A range of lead times is about this share of its first step wide, which evens out the phases of an oscillation.
    private const double RangeWidth = 0.15;

    private readonly int[] rangeOfStep;

    private LeadTimeTier(int first, int last)
    {
        First = first;
        Last = last;
        rangeOfStep = new int[last - first + 1];
        List<(int First, int Last)> ranges = [];
        int step = first;
        while (step <= last)
        {
            int width = Math.Max(1, (int)(RangeWidth * step));
            // What would be left for a narrower range joins this one.
            int end = last - step + 1 < 2 * width ? last : step + width - 1;
            rangeOfStep.AsSpan(step - first, end - step + 1).Fill(ranges.Count);
            ranges.Add((step, end));
            step = end + 1;
        }
        Ranges = ranges;
    }

    public int First { get; }

    public int Last { get; }

    /// <summary>The steps whose errors are pooled. They cover the tier.</summary>
    public IReadOnlyList<(int First, int Last)> Ranges { get; }

    /// <summary>The tiers from step 1 to a longest lead time, in that order.</summary>
    public static List<LeadTimeTier> UpTo(int longest)
    {
        List<LeadTimeTier> tiers = [];
        int last = longest;
        while (last > 0)
        {
            int shorter = last > Shortest ? last / Ratio : 0;
            tiers.Insert(0, new(shorter + 1, last));
            last = shorter;
        }
        return tiers;
    }

    /// <summary>The number of the range that holds a step of this tier.</summary>
    public int RangeOf(int step) => rangeOfStep[step - First];
}
