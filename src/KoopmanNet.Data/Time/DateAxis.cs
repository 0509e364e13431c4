using System.Globalization;

namespace KoopmanNet.Data;

/// <summary>
/// Turns a column of dates or clock times into numbers. The origin is the same in every file, so that training, test
/// and forecast share an axis: 1970-01-01 UTC for dates, and midnight for clock times.
/// </summary>
internal sealed class DateAxis
{
    private const string Seconds = "s";
    private static readonly int Epoch = new DateOnly(1970, 1, 1).DayNumber;

    private readonly DateOrder? order;
    private readonly Notes notes;
    private readonly string place;
    private ClockAxis clock;

    /// <summary>Settles the order of day and month, and the unit.</summary>
    /// <param name="column">All the stamps, which are read only as far as needed.</param>
    /// <param name="place">What messages call the column.</param>
    /// <param name="options">The order, the calendar and the model's unit, if they are given.</param>
    /// <param name="notes">Takes what is assumed.</param>
    public DateAxis(IEnumerable<Stamp> column, string place, ReadOptions options, Notes notes)
    {
        this.notes = notes;
        this.place = place;
        clock = new(place, notes);
        Stamp[] head = [.. column.Take(200)];
        bool orderIsOpen = head.Any(stamp => stamp.OrderIsOpen);
        order = options.DateOrder;
        if (order is null && orderIsOpen)
        {
            var proven = column.Select(stamp => stamp.ProvenOrder).FirstOrDefault(proof => proof is not null);
            order = proven ?? OrderOfOneDay(column, head[0]);
        }
        DateOnly[] dates = [.. head.Select(stamp => stamp.Date(order)).OfType<DateOnly>().Distinct()];
        Unit = dates.Length == 0 ? Seconds : UnitOf(head, dates, options);
        Origin = dates.Length == 0 ? null : OriginOf(head, dates);
        IsLocalTime = Origin is not null && Unit == Seconds && head[0].Zone is null;
        NoteAxis(head, orderIsOpen);
    }

    /// <inheritdoc cref="ColumnNames.TimeUnit"/>
    public string Unit { get; }

    /// <summary>The date at index 0, written as the column's own dates are. Clock times have none.</summary>
    public string? Origin { get; }

    /// <inheritdoc cref="TableIndex.IsLocalTime"/>
    public bool IsLocalTime { get; }

    /// <summary>Forgets the midnights passed, for a new reading from the first row.</summary>
    public void Rewind() => clock = new(place, notes);

    /// <summary>The next row's place on the axis, or null where there is no such day.</summary>
    public double? Next(Stamp stamp)
    {
        if (stamp.Year == 0)
            return clock.Next(stamp.Seconds);
        if (stamp.Date(order) is not { } date)
            return null;
        return Unit switch
        {
            CalendarUnits.Month => CalendarUnits.Months(date),
            CalendarUnits.BusinessDay => CalendarUnits.BusinessDays(date) ?? throw Weekend(date),
            _ => ((date.DayNumber - Epoch) * Durations.Day) + stamp.Seconds,
        };
    }

    private static string UnitOf(Stamp[] head, DateOnly[] dates, ReadOptions options)
    {
        if (options.Calendar == CalendarKind.BusinessDays)
            return CalendarUnits.BusinessDay;
        if (options.Model is { } model)
            return model.TimeUnit is CalendarUnits.Month or CalendarUnits.BusinessDay ? model.TimeUnit : Seconds;
        bool isMonthly =
            dates.Length > 2
            && head.All(stamp => stamp.LocalSeconds == head[0].LocalSeconds)
            && (dates.All(date => date.Day == dates[0].Day) || dates.All(IsMonthEnd));
        return isMonthly ? CalendarUnits.Month : Seconds;
    }

    private static bool IsMonthEnd(DateOnly date) => date.Day == DateTime.DaysInMonth(date.Year, date.Month);

    private static string Text(DateOnly date) => date.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);

    private string OriginOf(Stamp[] head, DateOnly[] dates)
    {
        if (Unit == CalendarUnits.Month)
            return Text(new(1970, 1, dates.All(IsMonthEnd) ? 31 : dates[0].Day));
        if (Unit == CalendarUnits.BusinessDay || head.All(stamp => stamp.ClockParts == 0))
            return "1970-01-01";
        if (head[0].Zone is not { } zone)
            return "1970-01-01T00:00:00";
        var origin = DateTimeOffset.UnixEpoch.ToOffset(TimeSpan.FromSeconds(Math.Clamp(zone, -50400, 50400)));
        return origin.ToString("yyyy-MM-dd'T'HH:mm:sszzz", CultureInfo.InvariantCulture);
    }

    private KoopmanException Weekend(DateOnly date) =>
        new(
            $"{Text(date)} in {place} is a {date.DayOfWeek}, which is not a business day. "
                + "Remove the row, or set data.calendar to dates."
        )
        {
            Setting = "data.calendar",
        };

    private void NoteAxis(Stamp[] head, bool orderIsOpen)
    {
        string units = Unit == Seconds ? "seconds" : Unit + "s";
        string axis = head switch
        {
            _ when Unit != Seconds => $"{units} since January 1970",
            _ when Origin is not null => "seconds since 1970-01-01 UTC",
            [{ ClockParts: 2 }, ..] => "hours:minutes, in seconds since 0:00",
            _ => "seconds since 0:00:00",
        };
        string first = order == DateOrder.DayFirst ? "day" : "month";
        string withOrder = orderIsOpen ? $", with the {first} first" : "";
        string message =
            $"The {(Origin is null ? "clock times" : "dates")} in {place} are read as {axis}{withOrder}. "
            + $"So dt is in {units}, and so are rates.";
        notes.Count("dates", _ => message);
    }

    /// <summary>Within one day, the order moves the origin but no gap.</summary>
    private DateOrder OrderOfOneDay(IEnumerable<Stamp> column, Stamp first)
    {
        if (column.Any(stamp => (stamp.Year, stamp.First, stamp.Second) != (first.Year, first.First, first.Second)))
        {
            throw new KoopmanException(
                $"The dates in {place}, such as {first.First:00}/{first.Second:00}/{first.Year}, "
                    + "could have the day or the month first. "
                    + "Set data.date_order to day-first or month-first, or write them as year-month-day."
            )
            {
                Setting = "data.date_order",
            };
        }
        notes.Add(
            "order",
            $"The one date in {place} could have the day or the month first, which does not change dt. "
                + "Set data.date_order to say which."
        );
        return DateOrder.DayFirst;
    }
}
