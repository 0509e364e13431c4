using System.Globalization;

namespace KoopmanNet.Data;

/// <summary>Converts between a model's index and dates, for data whose index was dates.</summary>
internal sealed class DateScale
{
    private readonly string unit;
    private readonly DateTimeOffset origin;
    private readonly bool hasClock;
    private readonly bool hasZone;

    private DateScale(string unit, DateTimeOffset origin, string originText)
    {
        this.unit = unit;
        this.origin = origin;
        hasClock = originText.Contains('T');
        hasZone = Stamp.Parse(originText)?.Zone is not null;
    }

    /// <summary>The seconds below which the index tells no times apart, or 0 if it tells any.</summary>
    public double FinestStep =>
        unit switch
        {
            CalendarUnits.Month => 28 * Durations.Day,
            CalendarUnits.BusinessDay => Durations.Day,
            _ => 0,
        };

    /// <summary>Null where the index is not dates.</summary>
    public static DateScale? Of(ColumnNames columns)
    {
        if (columns is not { TimeUnit: { } unit, TimeOrigin: { } text })
            return null;
        bool isKnownUnit = unit is CalendarUnits.Month or CalendarUnits.BusinessDay || Durations.Find(unit) is not null;
        bool isDate = DateTimeOffset.TryParse(
            text,
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal,
            out var origin
        );
        return isKnownUnit && isDate ? new(unit, origin, text) : null;
    }

    /// <summary>The day of an index, or null where the calendar has none.</summary>
    public DateOnly? Day(double index) => ToDate(index) is { } date ? DateOnly.FromDateTime(date.DateTime) : null;

    /// <summary>The time in the data's zone. Between two months or business days, it is that of the nearer.</summary>
    public DateTime? LocalTime(double index) => ToDate(FinestStep > 0 ? Math.Round(index) : index)?.DateTime;

    /// <summary>An index as an ISO 8601 date, with a time and a zone where the data had them.</summary>
    /// <exception cref="KoopmanException">The index is no date.</exception>
    public string Format(double index) =>
        TryFormat(index)
        ?? throw new KoopmanException(
            $"The index {index:G15} is no date: it is past the year 9999 or before the year 1, or between two "
                + "months or business days. Ask for other times."
        );

    /// <summary>Null where the index is no date.</summary>
    public string? TryFormat(double index)
    {
        if (ToDate(index) is not { } date)
            return null;
        string format = hasClock || date.TimeOfDay != TimeSpan.Zero ? "yyyy-MM-dd'T'HH:mm:ss.FFFFFF" : "yyyy-MM-dd";
        string text = date.ToString(format, CultureInfo.InvariantCulture);
        if (!hasZone)
            return text;
        return text + (date.Offset == TimeSpan.Zero ? "Z" : date.ToString("zzz", CultureInfo.InvariantCulture));
    }

    /// <summary>
    /// The index of a date, which messages quote as its text. With no zone, it is in the data's zone.
    /// </summary>
    /// <exception cref="KoopmanException">The date is ambiguous, does not exist, or is not a business day.</exception>
    public double IndexOf(Stamp stamp, string text, DateOrder? order)
    {
        order ??= stamp.ProvenOrder;
        if (stamp.Date(order) is not { } day || (stamp.OrderIsOpen && order is null))
            throw new KoopmanException($"{Wording.Quote(text)} is not one certain day. Write it as in 2024-01-31.");
        double localSeconds = stamp.Seconds + (stamp.Zone is null ? 0 : origin.Offset.TotalSeconds);
        return IndexOf(day, localSeconds)
            ?? throw new KoopmanException(
                $"{Wording.Quote(text)} is a {day.DayOfWeek}, and the model counts business days. Choose one of those."
            );
    }

    /// <summary>The index of a time in the data's zone, or null on a weekend of a calendar that has none.</summary>
    public double? IndexOf(DateTime localTime) =>
        IndexOf(DateOnly.FromDateTime(localTime), localTime.TimeOfDay.TotalSeconds);

    private double? IndexOf(DateOnly day, double localSeconds)
    {
        if (unit == CalendarUnits.Month)
            return CalendarUnits.Months(day) - CalendarUnits.Months(DateOnly.FromDateTime(origin.DateTime));
        if (unit == CalendarUnits.BusinessDay)
            return CalendarUnits.BusinessDays(day);
        double midnight = (day.ToDateTime(TimeOnly.MinValue) - origin.DateTime).TotalSeconds;
        return (midnight + localSeconds) / Durations.Find(unit)!.Value.ToBase(1);
    }

    private DateTimeOffset? ToDate(double index)
    {
        double whole = Math.Round(index);
        bool isWhole = Math.Abs(index - whole) < 1e-6;
        try
        {
            return unit switch
            {
                CalendarUnits.Month when isWhole => origin.AddMonths((int)whole),
                CalendarUnits.BusinessDay when isWhole => new DateTimeOffset(
                    CalendarUnits.FromBusinessDays((int)Math.Clamp(whole, -1e8, 1e8)),
                    TimeOnly.MinValue,
                    TimeSpan.Zero
                ),
                CalendarUnits.Month or CalendarUnits.BusinessDay => null,
                _ => AfterSeconds(Durations.Find(unit)!.Value.ToBase(index)),
            };
        }
        catch (ArgumentOutOfRangeException)
        {
            return null;
        }
    }

    /// <summary>To the microsecond, which is about all that seconds since 1970 resolve.</summary>
    private DateTimeOffset AfterSeconds(double seconds)
    {
        double whole = Math.Floor(seconds);
        long microseconds = (long)Math.Round(1e6 * (seconds - whole));
        return origin.AddSeconds(whole).AddTicks(microseconds * TimeSpan.TicksPerMicrosecond);
    }
}
