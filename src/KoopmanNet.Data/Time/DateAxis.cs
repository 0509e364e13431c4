namespace KoopmanNet.Data;

/// <summary>
/// Turns a column of dates or clock times into numbers. The origin is the same in every file, so that training, test
/// and forecast share an axis: 1970-01-01 UTC for dates, and midnight for clock times.
/// </summary>
internal sealed class DateAxis
{
    private const double Day = 86400;
    private const double LateEvening = 21 * 3600;
    private const double EarlyMorning = 3 * 3600;
    private static readonly int Epoch = new DateOnly(1970, 1, 1).DayNumber;
    private readonly DateOrder? order;
    private readonly bool monthly;
    private readonly Notes notes;
    private readonly string place;
    private double lastClock = double.NaN;
    private int days;

    /// <summary>Settles the order of day and month, and the unit.</summary>
    /// <param name="column">All the stamps, which are read only as far as needed.</param>
    /// <param name="place">What messages call the column.</param>
    /// <param name="options">The order and the model's unit, if they are given.</param>
    /// <param name="notes">Takes what is assumed.</param>
    public DateAxis(IEnumerable<Stamp> column, string place, ReadOptions options, Notes notes)
    {
        this.notes = notes;
        this.place = place;
        Stamp[] head = [.. column.Take(200)];
        bool orderIsOpen = head.Any(stamp => stamp.OrderIsOpen);
        order = options.DateOrder;
        if (order is null && orderIsOpen)
        {
            var proven = column.Select(stamp => stamp.ProvenOrder).FirstOrDefault(proof => proof is not null);
            order = proven ?? OrderOfOneDay(column, head[0]);
        }
        DateOnly[] dates = [.. head.Select(stamp => stamp.Date(order)).OfType<DateOnly>().Distinct()];
        monthly = options.Model is { } model ? model.TimeUnit == "month" : IsMonthly(head, dates);
        NoteAxis(head, hasDates: dates.Length > 0, orderIsOpen);
    }

    public string Unit => monthly ? "month" : "s";

    /// <summary>The next row's place on the axis, or null where there is no such day.</summary>
    public double? Next(Stamp stamp)
    {
        if (stamp.Year == 0)
            return NextClock(stamp.Seconds);
        if (stamp.Date(order) is not { } date)
            return null;
        if (monthly)
            return (12 * (date.Year - 1970)) + date.Month - 1;
        return ((date.DayNumber - Epoch) * Day) + stamp.Seconds;
    }

    private static bool IsMonthly(Stamp[] head, DateOnly[] dates) =>
        dates.Length > 2
        && head.All(stamp => stamp.Seconds == head[0].Seconds)
        && (dates.All(date => date.Day == dates[0].Day) || dates.All(IsMonthEnd));

    private double NextClock(double clock)
    {
        if (lastClock is >= LateEvening and < Day && clock <= EarlyMorning)
        {
            days++;
            string message =
                $"The clock in {place} goes from late evening to early morning, which is taken as passing midnight.";
            notes.Count("midnight", _ => message);
        }
        else if (days > 0 && lastClock <= EarlyMorning && clock >= LateEvening)
        {
            // A late row from before midnight.
            days--;
        }
        lastClock = clock;
        return (days * Day) + clock;
    }

    private void NoteAxis(Stamp[] head, bool hasDates, bool orderIsOpen)
    {
        string axis = head switch
        {
            _ when monthly => "months since January 1970",
            _ when hasDates => "seconds since 1970-01-01 UTC",
            [{ ClockParts: 2 }, ..] => "hours:minutes, in seconds since 0:00",
            _ => "seconds since 0:00:00",
        };
        string first = order == DateOrder.DayFirst ? "day" : "month";
        string withOrder = orderIsOpen ? $", with the {first} first" : "";
        string message =
            $"The {(hasDates ? "dates" : "clock times")} in {place} are read as {axis}{withOrder}. "
            + $"So dt is in {(monthly ? "months" : "seconds")}, and so are rates and forecast times.";
        notes.Count("dates", _ => message);
    }

    private static bool IsMonthEnd(DateOnly date) => date.Day == DateTime.DaysInMonth(date.Year, date.Month);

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
