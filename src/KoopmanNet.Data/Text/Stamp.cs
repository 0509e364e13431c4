using System.Globalization;
using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

/// <summary>A date, a clock time or both, as written: the order of day and month may still be open.</summary>
/// <param name="Year">0 where there is no date.</param>
/// <param name="First">The month, unless the order is open and turns out to be day first.</param>
/// <param name="Second">The other of day and month.</param>
/// <param name="OrderIsOpen">Whether it is written like 01/02/2024.</param>
/// <param name="Seconds">The time of day in UTC, or the length of a duration.</param>
/// <param name="ClockParts">0 with no clock time, 2 for 12:30, and else 3.</param>
internal readonly partial record struct Stamp(
    int Year,
    int First,
    int Second,
    bool OrderIsOpen,
    double Seconds,
    int ClockParts
)
{
    private static readonly string[] Months =
    [
        "jan",
        "feb",
        "mar",
        "apr",
        "may",
        "jun",
        "jul",
        "aug",
        "sep",
        "oct",
        "nov",
        "dec",
    ];

    /// <summary>The order that the numbers prove.</summary>
    public DateOrder? ProvenOrder =>
        !OrderIsOpen ? null
        : First > 12 ? DateOrder.DayFirst
        : Second > 12 ? DateOrder.MonthFirst
        : null;

    public static Stamp? Parse(ReadOnlySpan<char> text)
    {
        if (
            text.Length is < 4 or > 60
            || !text.ContainsAnyInRange('0', '9')
            || Pattern().Match(text.ToString()) is not { Success: true } match
        )
            return null;
        int Whole(string name) =>
            match.Groups[name] is { Success: true } group
                ? int.Parse(group.ValueSpan, CultureInfo.InvariantCulture)
                : 0;
        bool Has(string name) => match.Groups[name].Success;
        int year = Whole("y"),
            day = Has("d") ? Whole("d") : 1;
        int month = Has("name")
            ? Array.IndexOf(Months, match.Groups["name"].Value[..3].ToLowerInvariant()) + 1
            : Whole("m");
        year +=
            match.Groups["y"].Length != 2 ? 0
            : year < 69 ? 2000
            : 1900;
        // Dates with dots have the day first wherever they are used.
        if (match.Groups["open"].ValueSpan is ".")
            (month, day) = (day, month);
        int hour = Whole("h"),
            minute = Whole("min");
        double second = Whole("s"),
            fraction = Has("f") ? double.Parse("0." + match.Groups["f"].Value, CultureInfo.InvariantCulture) : 0;
        if (
            (Has("y") && (year == 0 || month == 0))
            || minute > 59
            || second > 60
            || (Has("half") && hour > 12)
            || (Has("y") && hour > 24)
        )
            return null;
        if (Has("half"))
            hour = (hour % 12) + (match.Groups["half"].ValueSpan is "p" or "P" ? 12 : 0);
        double zone = (match.Groups["sign"].ValueSpan is "-" ? -60 : 60) * ((60 * Whole("zh")) + Whole("zm"));
        // A fraction straight after two parts makes them minutes and seconds, as Excel shows them.
        double seconds =
            Has("f") && !Has("s")
                ? (60 * hour) + minute
                : (86400.0 * Whole("days")) + (3600.0 * hour) + (60 * minute) + second - zone;
        return new(
            year,
            month,
            day,
            match.Groups["open"].ValueSpan is "/" or "-",
            seconds + fraction,
            !Has("h") ? 0
                : Has("s") || Has("f") ? 3
                : 2
        );
    }

    /// <summary>Null where there is no such day.</summary>
    public DateOnly? Date(DateOrder? order)
    {
        var (month, day) = OrderIsOpen && order == DateOrder.DayFirst ? (Second, First) : (First, Second);
        return Year > 0 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(Year, month)
            ? new(Year, month, day)
            : null;
    }

    [GeneratedRegex(
        """
            ^( (?<y>[0-9]{4}) [-/.] (?<m>[0-9]{1,2}) [-/.] (?<d>[0-9]{1,2})
             | (?<y>[0-9]{4}) - (?<m>[01][0-9]) $
             | (?<m>[0-9]{1,2}) (?<open>[-/.]) (?<d>[0-9]{1,2}) \k<open> (?<y>[0-9]{4}|[0-9]{2})
             | ([a-z]{3,9},\s)? (?<d>[0-9]{1,2}) \.?[-\s] (?<name>[a-z]{3,9}) \.?[-\s] (?<y>[0-9]{4}|[0-9]{2})
             | ([a-z]{3,9},\s)? (?<name>[a-z]{3,9}) \.?\s (?<d>[0-9]{1,2}) ,?\s (?<y>[0-9]{4})
             | (?<days>[0-9]{1,6}) \s days? ,?
            )?
            ( (^|T|_|,?\s+) (?<h>[0-9]{1,4}) : (?<min>[0-9]{2}) (:(?<s>[0-9]{2}))? ([.,](?<f>[0-9]+))? (\s? (?<half>[ap]) \.?m\.?)?
              \s? (Z|UTC|GMT)? ((?<sign>[-+]) (?<zh>[0-9]{2}) :? (?<zm>[0-9]{2})?)?
            )?$
            """,
        RegexOptions.IgnorePatternWhitespace
            | RegexOptions.ExplicitCapture
            | RegexOptions.IgnoreCase
            | RegexOptions.CultureInvariant
    )]
    private static partial Regex Pattern();
}
