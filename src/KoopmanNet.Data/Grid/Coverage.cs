namespace KoopmanNet.Data;

/// <summary>A stretch of time, with both its ends.</summary>
internal readonly record struct Stretch(double Start, double End);

/// <summary>The times at which every column so far has a value, measured or filled in.</summary>
internal sealed class Coverage(double tolerance, Stretch whole)
{
    private List<Stretch> stretches = [whole];

    /// <summary>Keeps only the times between a column's readings.</summary>
    /// <param name="times">The times of the readings.</param>
    /// <param name="longestGap">A longer gap is not filled.</param>
    /// <param name="holdsFor">How long the last reading before a gap or the end holds.</param>
    public void Restrict(double[] times, double longestGap, double holdsFor)
    {
        List<Stretch> own = [];
        int first = 0;
        for (int i = 1; i <= times.Length; i++)
        {
            if (i < times.Length && times[i] - times[i - 1] <= longestGap + tolerance)
                continue;
            own.Add(new(times[first], times[i - 1] + holdsFor));
            first = i;
        }
        stretches = Intersect(stretches, own);
    }

    /// <summary>The covered times among anchor + k step, for whole k.</summary>
    public double[] Grid(double anchor, double step, string name)
    {
        double First(Stretch stretch) => Math.Ceiling((stretch.Start - tolerance - anchor) / step);
        double Count(Stretch stretch) => Math.Floor((stretch.End + tolerance - anchor) / step) - First(stretch) + 1;

        double[] grid = ReadLimits.Allocate(stretches.Sum(Count), name);
        int filled = 0;
        foreach (var stretch in stretches)
        {
            double first = First(stretch);
            int count = (int)Count(stretch);
            for (int k = 0; k < count; k++)
                grid[filled + k] = anchor + ((first + k) * step);
            filled += count;
        }
        return grid;
    }

    /// <summary>How many of some rising times are not covered.</summary>
    public int CountOutside(double[] times)
    {
        int next = 0;
        int outside = 0;
        foreach (double time in times)
        {
            while (next < stretches.Count && stretches[next].End + tolerance < time)
                next++;
            if (next == stretches.Count || time < stretches[next].Start - tolerance)
                outside++;
        }
        return outside;
    }

    private static List<Stretch> Intersect(List<Stretch> left, List<Stretch> right)
    {
        List<Stretch> both = [];
        int i = 0;
        int j = 0;
        while (i < left.Count && j < right.Count)
        {
            var shared = new Stretch(Math.Max(left[i].Start, right[j].Start), Math.Min(left[i].End, right[j].End));
            if (shared.Start <= shared.End)
                both.Add(shared);
            if (left[i].End < right[j].End)
                i++;
            else
                j++;
        }
        return both;
    }
}
