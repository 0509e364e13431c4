using System.Globalization;
using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

/// <summary>Reads the ways in which programs and people write a date or a clock time.</summary>
internal readonly partial struct StampParser(GroupCollection parts)
{
    // As in POSIX, 69 is 1969 and 68 is 2068.
    private const int FirstShortYearOf1900s = 69;

    private static readonly string[] Months = "jan feb mar apr may jun jul aug sep oct nov dec".Split(' ');

    public static Stamp? Parse(ReadOnlySpan<char> text)
    {
        if (text.Length is < 4 or > 60 || !text.ContainsAnyInRange('0', '9'))
            return null;
        var match = Pattern().Match(text.ToString());
        return match.Success ? new StampParser(match.Groups).ToStamp() : null;
    }

    /// <summary>A year of two digits, in full.</summary>
    public static int WithCentury(int year) => year < FirstShortYearOf1900s ? 2000 + year : 1900 + year;

    private Stamp? ToStamp()
    {
        int year = Year();
        int first = Month();
        int second = Has("d") ? Whole("d") : 1;
        // Dates with dots have the day first wherever they are used.
        if (Text("open") is ".")
            (first, second) = (second, first);
        bool isBadDate = Has("y") && (year == 0 || first == 0);
        if (isBadDate || !ClockExists() || NamedZoneHours() is null)
            return null;
        return new(year, first, second, OrderIsOpen: Text("open") is "/" or "-", Seconds(), ClockParts())
        {
            Zone = Has("sign") || Has("zone") ? ZoneSeconds() : null,
        };
    }

    private int Year() => Text("y").Length == 2 ? WithCentury(Whole("y")) : Whole("y");

    /// <summary>0 for a word that is no month.</summary>
    private int Month()
    {
        if (Has("quarter"))
            return (3 * Whole("quarter")) - 2;
        return Has("name") ? Array.IndexOf(Months, Text("name")[..3].ToString().ToLowerInvariant()) + 1 : Whole("m");
    }

    /// <summary>With no date, the hours are a duration, and may be any number.</summary>
    private bool ClockExists()
    {
        int hour = Whole("h");
        bool hourExists = (!Has("half") || hour <= 12) && (!Has("y") || hour <= 24);
        return hourExists && Whole("min") <= 59 && Whole("s") <= 60;
    }

    private double Seconds()
    {
        int hour = Whole("h");
        if (Has("half"))
            hour = (hour % 12) + (Text("half") is "p" or "P" ? 12 : 0);
        double fraction = Has("f") ? double.Parse($"0.{Text("f")}", CultureInfo.InvariantCulture) : 0;
        // A fraction straight after two parts makes them minutes and seconds, as Excel shows them.
        if (Has("f") && !Has("s"))
            return (60 * hour) + Whole("min") + fraction;
        double local = (86400.0 * Whole("days")) + (3600.0 * hour) + (60 * Whole("min")) + Whole("s");
        return local - ZoneSeconds() + fraction;
    }

    private int ZoneSeconds()
    {
        int seconds = (3600 * Whole("zh")) + (60 * Whole("zm"));
        return (3600 * NamedZoneHours()!.Value) + (Text("sign") is "-" ? -seconds : seconds);
    }

    /// <summary>The zones of Europe and North America, and a few more. Null for a word that is none of them.</summary>
    private int? NamedZoneHours() =>
        Text("zone").ToString().ToUpperInvariant() switch
        {
            "" or "Z" or "UTC" or "GMT" or "WET" => 0,
            "CET" or "BST" or "WEST" => 1,
            "CEST" or "EET" => 2,
            "EEST" => 3,
            "JST" or "KST" => 9,
            "AEST" => 10,
            "AEDT" => 11,
            "NZST" => 12,
            "NZDT" => 13,
            "EDT" => -4,
            "EST" or "CDT" => -5,
            "CST" or "MDT" => -6,
            "MST" or "PDT" => -7,
            "PST" => -8,
            _ => null,
        };

    private int ClockParts()
    {
        if (!Has("h"))
            return 0;
        return Has("s") || Has("f") ? 3 : 2;
    }

    private bool Has(string part) => parts[part].Success;

    private ReadOnlySpan<char> Text(string part) => parts[part].ValueSpan;

    private int Whole(string part) =>
        Text(part) is [_, ..] digits ? int.Parse(digits, CultureInfo.InvariantCulture) : 0;

    [GeneratedRegex(
        """
            ^( (?<y>[0-9]{4}) [-/.] (?<m>[0-9]{1,2}) [-/.] (?<d>[0-9]{1,2})
             | (?<y>[0-9]{4}) (-|/|-?M) (?<m>0[1-9]|1[0-2]) $
             | (?<m>0[1-9]|1[0-2]) / (?<y>(19|20)[0-9]{2}) $
             | (?<name>[a-z]{3,9}) [-\s] (?<y>(19|20)[0-9]{2}) $
             | (?<y>[0-9]{4}) [-\s]? Q (?<quarter>[1-4]) $
             | Q (?<quarter>[1-4]) [-\s] (?<y>[0-9]{4}) $
             | (?<m>[0-9]{1,2}) (?<open>[-/.]) (?<d>[0-9]{1,2}) \k<open> (?<y>[0-9]{4}|[0-9]{2})
             | ([a-z]{3,9},\s)? (?<d>[0-9]{1,2}) \.?[-\s] (?<name>[a-z]{3,9}) \.?[-\s] (?<y>[0-9]{4}|[0-9]{2})
             | ([a-z]{3,9},\s)? (?<name>[a-z]{3,9}) \.?\s (?<d>[0-9]{1,2}) ,?\s (?<y>[0-9]{4})
             | (?<days>[0-9]{1,6}) \s days? ,?
            )?
            ( (^|T|_|(?<=[0-9])-|,?\s+) (?<h>[0-9]{1,4}) : (?<min>[0-9]{2}) (:(?<s>[0-9]{2}))?
              ([.,](?<f>[0-9]+) | :(?<f>[0-9]{3}))?
              (\s? (?<half>[ap]) \.?m\.?)?
              (\s? (?<zone>Z|[a-z]{2,3}T|UTC))? \s? ((?<sign>[-+]) (?<zh>[0-9]{2}) :? (?<zm>[0-9]{2})?)?
            )?$
            | ^(?<y>[0-9]{4}) (?<m>[0-9]{2}) (?<d>[0-9]{2}) T (?<h>[0-9]{2}) (?<min>[0-9]{2}) (?<s>[0-9]{2})
              (\.(?<f>[0-9]+))? (?<zone>Z)? $
            | ^[a-z]{3}\s (?<name>[a-z]{3}) \s+ (?<d>[0-9]{1,2}) \s (?<h>[0-9]{2}) : (?<min>[0-9]{2}) : (?<s>[0-9]{2})
              (\s (?<zone>[a-z]{3,4}))? \s (?<y>[0-9]{4}) $
            """,
        RegexOptions.IgnorePatternWhitespace
            | RegexOptions.ExplicitCapture
            | RegexOptions.IgnoreCase
            | RegexOptions.CultureInvariant
    )]
    private static partial Regex Pattern();
}
