namespace KoopmanNet.Data;

/// <summary>A calendar of the CF conventions. Climate models often have years of one fixed length.</summary>
internal sealed class CfCalendar
{
    private static readonly int[] MonthLengths = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

    private static readonly CfCalendar Gregorian = new(DaysBeforeGregorian, isReal: true);
    private static readonly CfCalendar Julian = new(DaysBeforeJulian, isReal: true);
    private static readonly CfCalendar NoLeap = new((year, month) => DaysBeforeFixed(year, month, leapDays: 0));
    private static readonly CfCalendar AllLeap = new((year, month) => DaysBeforeFixed(year, month, leapDays: 1));
    private static readonly CfCalendar Days360 = new(DaysBefore360);
    private static readonly CfCalendar Standard = new(DaysBeforeStandard, isReal: true);

    // The days from 1970-01-01 to the first of a month, given its year and its number from 1.
    private readonly Func<long, int, long> daysBefore;

    private CfCalendar(Func<long, int, long> daysBefore, bool isReal = false)
    {
        this.daysBefore = daysBefore;
        IsReal = isReal;
    }

    /// <summary>Whether its days are those of the real world, so that they can be written as ordinary dates.</summary>
    public bool IsReal { get; }

    /// <summary>Null for a calendar that is not known here.</summary>
    public static CfCalendar? Named(string? name) =>
        name?.Trim().ToLowerInvariant() switch
        {
            null or "" or "standard" or "gregorian" => Standard,
            "proleptic_gregorian" => Gregorian,
            "julian" => Julian,
            "noleap" or "365_day" => NoLeap,
            "all_leap" or "366_day" => AllLeap,
            "360_day" => Days360,
            _ => null,
        };

    /// <summary>The days from 1970-01-01 to a date.</summary>
    public long Days(long year, int month, int day) => daysBefore(year, month) + day - 1;

    /// <summary>The months from January 1970 to the month that holds a day, which is counted from 1970-01-01.</summary>
    public long MonthOf(double day)
    {
        double meanMonth = (Start(4800) - Start(0)) / 4800.0;
        long month = (long)Math.Floor(day / meanMonth) + 2;
        while (Start(month) > day)
            month--;
        return month;
    }

    private long Start(long monthsSince1970)
    {
        long years = (long)Math.Floor(monthsSince1970 / 12.0);
        return daysBefore(1970 + years, (int)(monthsSince1970 - (12 * years)) + 1);
    }

    private static long DaysBefore360(long year, int month) => (360 * (year - 1970)) + (30 * (month - 1));

    private static long DaysBeforeFixed(long year, int month, int leapDays)
    {
        long inEarlierYears = (365 + leapDays) * (year - 1970);
        int inEarlierMonths = MonthLengths.Take(month - 1).Sum() + (month > 2 ? leapDays : 0);
        return inEarlierYears + inEarlierMonths;
    }

    /// <summary>The standard calendar is Julian until October 1582.</summary>
    private static long DaysBeforeStandard(long year, int month)
    {
        bool isJulian = year < 1582 || (year == 1582 && month <= 10);
        return isJulian ? DaysBeforeJulian(year, month) : DaysBeforeGregorian(year, month);
    }

    private static long DaysBeforeGregorian(long year, int month)
    {
        static long LeapYearsUpTo(long last) => Multiples(last, 4) - Multiples(last, 100) + Multiples(last, 400);
        long leapDays = LeapYearsUpTo(month > 2 ? year : year - 1) - LeapYearsUpTo(1969);
        return DaysBeforeFixed(year, month, leapDays: 0) + leapDays;
    }

    /// <summary>By 1970 the Julian calendar was 13 days behind.</summary>
    private static long DaysBeforeJulian(long year, int month)
    {
        long leapDays = Multiples(month > 2 ? year : year - 1, 4) - Multiples(1969, 4);
        return DaysBeforeFixed(year, month, leapDays: 0) + leapDays + 13;
    }

    private static long Multiples(long upTo, int of) => (long)Math.Floor((double)upTo / of);
}
