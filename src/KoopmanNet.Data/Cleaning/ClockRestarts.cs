namespace KoopmanNet.Data;

/// <summary>
/// Starts a new run where the clock starts again. Rows that are only out of order also make the index go back, but
/// they fill times that no other row has, or are copies. After a restart, other values cover the same times.
/// </summary>
internal sealed class ClockRestarts(TableReading reading)
{
    // Shuffled rows rise for two rows at a time on average.
    private const int FewestRowsBetween = 4;

    // A row that fills a hole is a step away from its neighbours. Any other is within half a step of one.
    private const double NearSteps = 0.6;

    /// <summary>The runs among some rows: the rows themselves, unless their clock restarts.</summary>
    public List<RunRows> Split(RunRows group)
    {
        if (RowSorter.FirstStepBack(group) < 0)
            return [group];
        var stretches = RisingStretches(group);
        if (Statistics.Median(stretches.Select(stretch => (double)stretch.Length)) < FewestRowsBetween)
            return [group];

        // The first rows of a stretch can only be compared with a stretch that reaches them, so the longest is used.
        var longest = stretches.MaxBy(stretch => stretch.Length);
        var covered = new CoveredTimes(group.Store, longest.Span);
        var others = stretches.Where(stretch => !stretch.Equals(longest));
        if (!others.Any(stretch => covered.AreCoveredAgainBy(stretch.Span)))
            return [group];

        Report(group.Store.Locate(stretches[1].Span[0]), stretches.Count - 1);
        return
        [
            .. stretches.Select(
                (rows, restart) => new RunRows(new(group.Run.Number) { Restart = restart }, group.Store, rows)
            ),
        ];
    }

    /// <summary>A single row that is out of place does not end a stretch: it is sorted in later.</summary>
    private static List<Memory<int>> RisingStretches(RunRows group)
    {
        var rows = group.Rows.Span;
        List<Memory<int>> stretches = [];
        int start = 0;
        double last = double.NegativeInfinity;
        for (int i = 0; i < rows.Length; i++)
        {
            double time = group.Store.Time(rows[i]);
            bool isLate = time < last && i + 1 < rows.Length && group.Store.Time(rows[i + 1]) > last;
            if (double.IsNaN(time) || isLate)
                continue;
            if (time < last)
            {
                stretches.Add(group.Rows[start..i]);
                start = i;
            }
            last = time;
        }
        stretches.Add(group.Rows[start..]);
        return stretches;
    }

    /// <summary>Where a column seems to say what each stretch is, the user is asked to name it.</summary>
    private void Report(string place, int restarts)
    {
        if (!reading.IsForModel && RepeatAdvice.ByColumn(reading) is { } advice)
        {
            throw new KoopmanException($"The index starts again at {place}, so its times are repeated. {advice}")
            {
                Setting = "data.time",
            };
        }
        reading.Notes.Count(
            "restart",
            count => $"The index starts again {Wording.Count(count, "time")}, first at {place}. Each starts a new run.",
            restarts
        );
    }

    /// <summary>The times of one stretch of rows.</summary>
    private sealed class CoveredTimes
    {
        private readonly RowStore store;
        private readonly int[] rows;
        private readonly double[] times;
        private readonly double near;

        public CoveredTimes(RowStore store, ReadOnlySpan<int> stretch)
        {
            this.store = store;
            rows = [.. stretch.ToArray().Where(row => !double.IsNaN(store.Time(row)))];
            times = [.. rows.Select(store.Time)];
            Array.Sort(times, rows);
            near = NearSteps * Statistics.TypicalGap(times);
        }

        /// <summary>Whether most of the rows that fall within these times meet a row with other values.</summary>
        public bool AreCoveredAgainBy(ReadOnlySpan<int> stretch)
        {
            int within = 0;
            int clashes = 0;
            foreach (int row in stretch)
            {
                double time = store.Time(row);
                if (!(time >= times[0] && time <= times[^1]))
                    continue;
                within++;
                int nearest = Nearest(time);
                bool isCopy = times[nearest] == time && store.Values(row).SequenceEqual(store.Values(rows[nearest]));
                if (Math.Abs(times[nearest] - time) <= near && !isCopy)
                    clashes++;
            }
            return clashes >= FewestRowsBetween - 1 && 2 * clashes > within;
        }

        private int Nearest(double time)
        {
            int found = Array.BinarySearch(times, time);
            if (found >= 0)
                return found;
            int above = ~found;
            return times[above] - time < time - times[above - 1] ? above : above - 1;
        }
    }
}
