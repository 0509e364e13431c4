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

    /// <summary>Takes the blocks in order, and follows each run's clock on its own.</summary>
    public void Undo(RowBlock block)
    {
        double[] times = block.Times!;
        for (int row = 0; row < block.Count; row++)
        {
            if (double.IsNaN(times[row]))
                continue;
            ref var clock = ref CollectionsMarshal.GetValueRefOrAddDefault(
                clocks,
                block.Runs?[row] ?? 0,
                out bool seen
            );
            double time = times[row];
            double gap = seen ? time - clock.Last : 0;
            double change = clock.Gap is > 0 and <= Hour ? Change(clock, gap, block, row) : 0;
            if (change != 0)
                Note(block.First + row);
            // A log that goes back by more than a day has started again, on the clock of its new start.
            clock.Offset = gap < -Day ? 0 : clock.Offset + change;
            clock.Gap = gap + change == 0 ? clock.Gap : gap + change;
            clock.Last = time;
            times[row] = time + clock.Offset;
        }
    }

    /// <summary>The seconds to add from this row on.</summary>
    private static double Change(Clock clock, double gap, RowBlock block, int row)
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

    private void Note(long row)
    {
        string place = table.Locator()(row);
        notes.Count("summer time", count =>
            $"The clock changes to or from summer time {Wording.Count(count, "time")}, first at {place}. "
            + "The rows after a change are moved by an hour, so that they stay on the clock of the first row."
        );
    }

    /// <summary>The last stamp as it was written, the last gap that was not zero, and what is added to stamps.</summary>
    private record struct Clock(double Last, double Gap, double Offset);
}
