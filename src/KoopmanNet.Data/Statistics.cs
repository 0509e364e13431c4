namespace KoopmanNet.Data;

/// <summary>The summaries by which the readers judge a column.</summary>
internal static class Statistics
{
    // More gaps than this would not change their median enough to matter.
    private const int MostGaps = 5000;

    /// <summary>The upper median, or NaN of no values.</summary>
    public static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return sorted.Length == 0 ? double.NaN : sorted[sorted.Length / 2];
    }

    /// <summary>The differences between neighbours.</summary>
    public static IEnumerable<double> Steps(IReadOnlyList<double> values) =>
        values.Zip(values.Skip(1), (before, after) => after - before);

    /// <summary>The median of the steps forward, or NaN where there are none.</summary>
    public static double TypicalGap(ReadOnlySpan<double> times)
    {
        List<double> gaps = [];
        // An odd stride does not fall in step with gaps that alternate.
        int stride = (times.Length / MostGaps) | 1;
        for (int i = 1; i < times.Length; i += stride)
        {
            if (times[i] > times[i - 1])
                gaps.Add(times[i] - times[i - 1]);
        }
        return Median(gaps);
    }
}
