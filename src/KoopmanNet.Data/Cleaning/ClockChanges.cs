using System.Runtime.InteropServices;

namespace KoopmanNet.Data;

/// <summary>
/// Undoes summer time in dates that name no zone. An hour repeats in autumn and is skipped in spring, in the small
/// hours of a Sunday. The rows after such a change keep the clock of those before it.
/// </summary>
internal sealed class ClockChanges(Table table, Notes notes)
{
    private const double Hour = Durations.Hour;
    private const double Day = Durations.Day;

    // The share of a step by which stamps may jitter.
    private const double Jitter = 0.2;

    // How long a log with uneven rows may pause across the change, in seconds.
    private const double LongestPause = 600;

    private readonly Dictionary<int, Clock> clocks = [];
    private readonly Dictionary<double, Change> changesByDay = [];

    /// <summary>The seconds that all the changes so far add to a clock which has run through them.</summary>
    public double Total => changesByDay.Values.Sum(change => change.Seconds);

    /// <summary>The seconds that were added to the latest stamp of a run.</summary>
    public double Offset(int run) => clocks.GetValueOrDefault(run).Offset;

    /// <summary>
    /// The seconds to add to a stamp for the changes that only other clocks showed. In long format each tag has a
    /// clock, and one that is read seldom shows nothing.
    /// </summary>
    public double Missed(int run, double stamp, long row)
    {
        double seconds = 0;
        foreach (var change in changesByDay.Values)
        {
            // Within the hour that repeats, only the order of the rows tells before from after.
            bool isLater = stamp >= change.At || (stamp >= change.At - change.Seconds && row > change.Row);
            if (isLater && !change.SeenBy.Contains(run))
                seconds += change.Seconds;
        }
        return seconds;
    }

    /// <summary>Takes the blocks in order, and follows each run's clock on its own.</summary>
    public void Undo(RowBlock block)
    {
        double[] times = block.Times!;
        for (int row = 0; row < block.Count; row++)
        {
            if (double.IsNaN(times[row]))
                continue;
            int run = block.Runs?[row] ?? 0;
            ref var clock = ref CollectionsMarshal.GetValueRefOrAddDefault(clocks, run, out bool seen);
            double time = times[row];
            double gap = seen ? time - clock.Last : 0;
            double change = clock.Gap is > 0 and <= Hour ? SecondsToAdd(clock, gap, block, row) : 0;
            if (change != 0)
                Record(run, clock.Last, change, block.First + row);
            // A log that goes back by more than a day has started again, on the clock of its new start.
            clock.Offset = gap < -Day ? 0 : clock.Offset + change;
            clock.Gap = gap + change == 0 ? clock.Gap : gap + change;
            clock.Last = time;
            times[row] = time + clock.Offset;
        }
    }

    /// <summary>The seconds to add from this row on.</summary>
    private static double SecondsToAdd(Clock clock, double gap, RowBlock block, int row)
    {
        if (gap is <= 0 and > -Hour && gap + Hour <= Math.Max((1 + Jitter) * clock.Gap, LongestPause))
        {
            // In an hourly log, a row that is written twice looks much the same.
            bool isCopy = gap == 0 && row > 0 && block.Values.Row(row).SequenceEqual(block.Values.Row(row - 1));
            return !isCopy && CanFallBack(DateOf(clock.Last + gap)) ? Hour : 0;
        }
        bool skipsAnHour = Math.Abs(gap - Hour - clock.Gap) <= Jitter * clock.Gap;
        return skipsAnHour && SpringsForward(DateOf(clock.Last + gap - Hour)) ? -Hour : 0;
    }

    private static DateTime DateOf(double seconds) => DateTime.UnixEpoch.AddSeconds(Math.Clamp(seconds, -1e10, 1e11));

    private static bool CanFallBack(DateTime time) =>
        time is { DayOfWeek: DayOfWeek.Sunday, Hour: <= 3, Month: 3 or 4 or 9 or 10 or 11 };

    /// <summary>
    /// An hour's pause may also be real, so only the days in law count: the second Sunday of March in North America,
    /// the last in Europe, the last of September in New Zealand, and the first of October in Australia.
    /// </summary>
    private static bool SpringsForward(DateTime time) =>
        time is { DayOfWeek: DayOfWeek.Sunday, Hour: >= 1 and <= 3 }
        && (time.Month, time.Day) is (3, >= 8 and <= 14) or (3, >= 25) or (9, >= 24) or (10, <= 7);

    private void Record(int run, double lastStamp, double seconds, long row)
    {
        double nextHour = Hour * (Math.Floor(lastStamp / Hour) + 1);
        double day = Math.Floor(nextHour / Day);
        if (changesByDay.TryAdd(day, new(nextHour, seconds, row, SeenBy: [])))
            Note(row);
        changesByDay[day].SeenBy.Add(run);
    }

    private void Note(long row)
    {
        string place = table.Locator()(row);
        notes.Count("summer time", count =>
            $"The clock changes to or from summer time {Wording.Count(count, "time")}, first at {place}. "
            + "The rows on one side of a change are moved by an hour, so that all are on one clock."
        );
    }

    /// <summary>
    /// The last stamp as it was written, the last gap that was not zero, and what is added to stamps.
    /// </summary>
    private record struct Clock(double Last, double Gap, double Offset);

    /// <summary>
    /// The hour of a change on the old clock, what it adds, its first row, and the runs that show it.
    /// </summary>
    private sealed record Change(double At, double Seconds, long Row, HashSet<int> SeenBy);
}
