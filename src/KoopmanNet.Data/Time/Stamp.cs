namespace KoopmanNet.Data;

/// <summary>A date, a clock time or both, as written: the order of day and month may still be open.</summary>
/// <param name="Year">0 where there is no date.</param>
/// <param name="First">The month, unless the order is open and turns out to be day first.</param>
/// <param name="Second">The other of day and month.</param>
/// <param name="OrderIsOpen">Whether it is written like 01/02/2024.</param>
/// <param name="Seconds">The time of day in UTC, or the length of a duration.</param>
/// <param name="ClockParts">0 with no clock time, 2 for 12:30, and else 3.</param>
internal readonly record struct Stamp(int Year, int First, int Second, bool OrderIsOpen, double Seconds, int ClockParts)
{
    /// <summary>The seconds by which the stamp's zone is ahead of UTC, where it names one.</summary>
    public int? Zone { get; init; }

    /// <summary>The time of day as it is written.</summary>
    public double LocalSeconds => Seconds + (Zone ?? 0);

    /// <summary>The order that the numbers prove.</summary>
    public DateOrder? ProvenOrder =>
        this switch
        {
            { OrderIsOpen: true, First: > 12 } => DateOrder.DayFirst,
            { OrderIsOpen: true, Second: > 12 } => DateOrder.MonthFirst,
            _ => null,
        };

    /// <summary>Null where the text is no date or time.</summary>
    public static Stamp? Parse(ReadOnlySpan<char> text) => StampParser.Parse(text);

    /// <summary>This date, at the time of a clock.</summary>
    public Stamp At(Stamp clock) =>
        this with
        {
            Seconds = clock.Seconds,
            ClockParts = clock.ClockParts,
            Zone = clock.Zone,
        };

    /// <summary>Null where there is no such day.</summary>
    public DateOnly? Date(DateOrder? order)
    {
        bool isDayFirst = OrderIsOpen && order == DateOrder.DayFirst;
        int month = isDayFirst ? Second : First;
        int day = isDayFirst ? First : Second;
        bool exists = Year > 0 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(Year, month);
        return exists ? new(Year, month, day) : null;
    }
}
