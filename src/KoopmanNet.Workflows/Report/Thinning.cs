using KoopmanNet.Analysis;

namespace KoopmanNet.Workflows.Report;

/// <summary>Chooses the points that are drawn, so that a page stays small however large the data is.</summary>
internal static class Thinning
{
    /// <summary>The points in a line of a small chart.</summary>
    public const int LinePoints = 300;

    /// <summary>The points in a line across the whole page.</summary>
    public const int EnvelopePoints = 1200;

    /// <summary>Up to <paramref name="most"/> of the numbers 0 to count − 1, evenly spread, with both ends.</summary>
    public static int[] Spread(int count, int most)
    {
        if (count <= most)
            return [.. Enumerable.Range(0, count)];
        return [.. Enumerable.Range(0, most).Select(i => (int)((long)i * (count - 1) / (most - 1)))];
    }

    /// <summary>Up to <paramref name="most"/> items, evenly spread, with the first and the last.</summary>
    public static T[] Spread<T>(IReadOnlyList<T> items, int most) =>
        [.. Spread(items.Count, most).Select(i => items[i])];

    /// <summary>
    /// Some of the consecutive steps from <paramref name="first"/> on: in each short stretch, those with the lowest and
    /// the highest value. A line through them looks like one through all, and loses no spike.
    /// </summary>
    public static int[] Envelope(int first, int count, Func<int, double> value)
    {
        if (count <= EnvelopePoints)
            return [.. Enumerable.Range(first, count)];

        const int Stretches = EnvelopePoints / 2;
        SortedSet<int> kept = [];
        for (long stretch = 0; stretch < Stretches; stretch++)
        {
            int from = (int)(stretch * count / Stretches);
            int to = (int)((stretch + 1) * count / Stretches);
            var steps = Enumerable.Range(first + from, to - from);
            kept.Add(steps.MinBy(value));
            kept.Add(steps.MaxBy(value));
        }
        return [.. kept];
    }

    /// <summary>Up to <paramref name="most"/> rows of a window, in the order of their times.</summary>
    public static int[] Rows(ScoredWindow window, int most)
    {
        int[] byTime = [.. Enumerable.Range(0, window.Times.Length).OrderBy(row => window.Times[row])];
        return Spread(byTime, most);
    }
}
