using System.Globalization;
using KoopmanNet.Data;

namespace KoopmanNet.Workflows.Report;

/// <summary>Ticks at round dates and times of day, along an index that is dates.</summary>
internal static class DateTicks
{
    private const double Minute = 60;
    private const double Hour = Durations.Hour;
    private const double Day = Durations.Day;
    private const double Month = 30.4 * Day;

    private static readonly double[] FixedSteps =
    [
        .. Multiples(1e-3, 1, 2, 5, 10, 20, 50, 100, 200, 500),
        .. Multiples(1, 1, 2, 5, 10, 15, 30),
        .. Multiples(Minute, 1, 2, 5, 10, 15, 30),
        .. Multiples(Hour, 1, 2, 3, 6, 12),
        .. Multiples(Day, 1, 2, 7, 14),
    ];

    private static readonly int[] MonthSteps = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 6000, 24000];

    /// <summary>
    /// About so many intervals or fewer. Null where the axis leaves the calendar, or spans under 2 ms.
    /// </summary>
    public static IEnumerable<Tick>? Within(AxisScale scale, DateScale dates, int intervals)
    {
        if (dates.LocalTime(scale.Low) is not { } from || dates.LocalTime(scale.High) is not { } to)
            return null;
        double span = (to - from).TotalSeconds;
        if (span < 2 * FixedSteps[0])
            return null;
        double least = Math.Max(span / intervals, dates.FinestStep);
        double step = FixedSteps.FirstOrDefault(fixedStep => fixedStep >= least);
        int months = MonthSteps.FirstOrDefault(count => count * Month >= least, MonthSteps[^1]);
        var times = step > 0 ? EverySeconds(from, to, step) : EveryMonths(from, to, months);
        string format = step switch
        {
            0 => months < 12 ? "yyyy-MM" : "yyyy",
            >= Day => "yyyy-MM-dd",
            >= Minute => "MM-dd HH:mm",
            >= 1 => "HH:mm:ss",
            _ => "HH:mm:ss.fff",
        };
        return from time in times
            let index = dates.IndexOf(time)
            where index is not null
            select new Tick(scale.Position(index.Value), time.ToString(format, CultureInfo.InvariantCulture));
    }

    private static IEnumerable<double> Multiples(double unit, params int[] counts) => counts.Select(n => n * unit);

    /// <summary>Steps count from the start of the year 1, a Monday, so that weeks start on Mondays.</summary>
    private static IEnumerable<DateTime> EverySeconds(DateTime from, DateTime to, double seconds)
    {
        long step = (long)Math.Round(seconds * TimeSpan.TicksPerSecond);
        for (long ticks = from.Ticks / step * step; ticks <= to.Ticks; ticks += step)
            yield return new(ticks);
    }

    private static IEnumerable<DateTime> EveryMonths(DateTime from, DateTime to, int step)
    {
        static int MonthsOf(DateTime time) => (12 * time.Year) + time.Month - 1;

        for (int month = MonthsOf(from) / step * step; month <= MonthsOf(to); month += step)
        {
            if (month >= MonthsOf(from))
                yield return new(month / 12, (month % 12) + 1, 1);
        }
    }
}
