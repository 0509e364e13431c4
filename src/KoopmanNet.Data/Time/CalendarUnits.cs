namespace KoopmanNet.Data;

/// <summary>The units of an index whose steps differ in length. Both count from the start of 1970.</summary>
internal static class CalendarUnits
{
    public const string Month = "month";
    public const string BusinessDay = "business day";

    private const int WorkDays = 5;

    // Day number 0 is a Monday.
    private static readonly int Epoch = WorkDaysBefore(new(1970, 1, 1));

    public static int Months(DateOnly date) => (12 * (date.Year - 1970)) + date.Month - 1;

    public static bool IsWeekend(DateOnly date) => date.DayOfWeek is DayOfWeek.Saturday or DayOfWeek.Sunday;

    /// <summary>Null on a weekend.</summary>
    public static int? BusinessDays(DateOnly date) => IsWeekend(date) ? null : WorkDaysBefore(date) - Epoch;

    public static DateOnly FromBusinessDays(int count)
    {
        var (weeks, days) = Math.DivRem(count + Epoch, WorkDays);
        return DateOnly.FromDayNumber((7 * weeks) + days);
    }

    private static int WorkDaysBefore(DateOnly date) => (WorkDays * (date.DayNumber / 7)) + (date.DayNumber % 7);
}
