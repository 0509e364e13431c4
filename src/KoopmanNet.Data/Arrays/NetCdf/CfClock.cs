using System.Globalization;
using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

/// <summary>What the numbers of a CF time variable count, from units such as "hours since 2000-01-01 06:00".</summary>
/// <param name="Text">The units and the calendar, as they are written.</param>
/// <param name="Unit">The short name of the unit.</param>
/// <param name="Start">The origin, in seconds since 1970-01-01 UTC.</param>
/// <param name="Calendar">The calendar of the origin and the times.</param>
internal sealed partial record CfClock(FieldClock Text, string Unit, double Start, CfCalendar Calendar)
{
    // Times further from 1970 than this, a million years, are not taken as dates.
    private const double MostDays = 365e6;

    // In days: a month, and how far the gap between two monthly times may be from a whole number of them.
    private const double MeanMonth = 30.44;
    private const double MostDrift = 3;

    private static readonly Dictionary<string, string> LongUnits = new()
    {
        ["ns"] = "nanoseconds",
        ["us"] = "microseconds",
        ["ms"] = "milliseconds",
        ["s"] = "seconds",
        ["min"] = "minutes",
        ["h"] = "hours",
        ["d"] = "days",
    };

    /// <summary>
    /// The origin as an ISO date, with no clock if whole days are counted. Null where there is no such date.
    /// </summary>
    public string? Origin
    {
        get
        {
            double earliest = (DateTime.MinValue - DateTime.UnixEpoch).TotalSeconds;
            double latest = (DateTime.MaxValue - DateTime.UnixEpoch).TotalSeconds;
            if (!Calendar.IsReal || Start < earliest || Start >= latest)
                return null;
            var date = DateTime.UnixEpoch.AddSeconds(Start);
            bool countsDays = Unit == "d" && date.TimeOfDay == TimeSpan.Zero;
            string format = countsDays ? "yyyy-MM-dd" : "yyyy-MM-dd'T'HH:mm:ss.FFFFFFF'Z'";
            return date.ToString(format, CultureInfo.InvariantCulture);
        }
    }

    private double SecondsOfUnit => Durations.Find(Unit)!.Value.ToBase(1);

    /// <summary>Null if the units are not of that form, or count months or years, which have no fixed length.</summary>
    public static CfClock? Parse(FieldClock text)
    {
        if (Units().Match(text.Units) is not { Success: true, Groups: var parts })
            return null;
        double Number(string part) =>
            parts[part].Success ? double.Parse(parts[part].Value, CultureInfo.InvariantCulture) : 0;
        string unit = ShortUnit(parts["unit"].Value);
        int month = (int)Number("month");
        if (CfCalendar.Named(text.Calendar) is not { } calendar || !LongUnits.ContainsKey(unit) || month is < 1 or > 12)
            return null;

        double days = calendar.Days((long)Number("year"), month, (int)Number("day"));
        double clock = (Durations.Hour * Number("hour")) + (60 * Number("minute")) + Number("second");
        double zone = (Durations.Hour * Number("zoneHours")) + (60 * Number("zoneMinutes"));
        double aheadOfUtc = parts["west"].Success ? -zone : zone;
        return new(text, unit, (days * Durations.Day) + clock - aheadOfUtc, calendar);
    }

    /// <summary>The clock of a model's index, or null where that is not dates in a unit of fixed length.</summary>
    public static CfClock? Of(ColumnNames columns)
    {
        if (columns.Grid?.Clock is { } text && Parse(text) is { } own && own.Unit == columns.TimeUnit)
            return own;
        if (
            columns is not { TimeUnit: { } unit, TimeOrigin: { } origin }
            || !LongUnits.TryGetValue(unit, out string? name)
        )
            return null;
        return Parse(new($"{name} since {origin}", "proleptic_gregorian"));
    }

    /// <summary>The name that a unit of time has in messages and models: "hours" becomes "h".</summary>
    public static string ShortUnit(string unit)
    {
        string lower = unit.ToLowerInvariant();
        var length = Durations.Find(lower) ?? Durations.Find(lower + "s");
        return LongUnits.Keys.FirstOrDefault(name => Durations.Find(name) == length) ?? unit;
    }

    public double Convert(double time, CfClock other) =>
        ((time * SecondsOfUnit) + (Start - other.Start)) / other.SecondsOfUnit;

    /// <summary>The months from January 1970 to the month that holds a time.</summary>
    public double Month(double time) => Math.Abs(Days(time)) < MostDays ? Calendar.MonthOf(Days(time)) : double.NaN;

    /// <summary>Whether times are whole months apart, at the start, the middle or the end of each.</summary>
    public bool AreMonthly(double[] times)
    {
        var gaps = times.Zip(times.Skip(1), Gap);
        bool areWholeMonths = gaps.All(gap =>
            gap.Months >= 1 && Math.Abs(gap.Days - (MeanMonth * gap.Months)) <= MostDrift
        );
        // Gaps of one length, such as 30 days, are even as they are.
        return areWholeMonths && gaps.DistinctBy(gap => Math.Round(gap.Days, 3)).Skip(1).Any();

        (double Days, double Months) Gap(double earlier, double later) =>
            (Days(later) - Days(earlier), Month(later) - Month(earlier));
    }

    private double Days(double time) => ((time * SecondsOfUnit) + Start) / Durations.Day;

    [GeneratedRegex(
        """
            ^(?<unit>[a-z]+) \s+ since \s+ (?<year>-?[0-9]{1,6}) - (?<month>[0-9]{1,2}) - (?<day>[0-9]{1,2})
            ( [T\s]\s* (?<hour>[0-9]{1,2}) ( :(?<minute>[0-9]{1,2}) ( :(?<second>[0-9]{1,2}(\.[0-9]*)?) )? )? )?
            \s* ( Z | UTC | GMT | (\+|(?<west>-))? (?<zoneHours>[0-9]{1,2}) :? (?<zoneMinutes>[0-9]{2})? )? $
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture | RegexOptions.IgnoreCase
    )]
    private static partial Regex Units();
}
