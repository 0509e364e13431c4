using System.Globalization;
using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

/// <summary>Times that a logger spreads over neighbouring columns, which their names tell.</summary>
internal static partial class TimeParts
{
    private static readonly string[][] DateNames =
    [
        ["year", "yr", "yyyy", "yy"],
        ["month", "mon", "mo", "mm"],
        ["day", "dy", "dd"],
        ["hour", "hr", "hh"],
        ["minute", "min", "mn", "mm"],
        ["second", "sec", "ss"],
    ];

    /// <summary>How many columns from this one on are a year, a month, a day and so on. A year alone gives 0.</summary>
    public static int OfDate(Header header, int column)
    {
        bool IsPart(int part) =>
            column + part < header.Width
            && header.Kinds[column + part] == ColumnKind.Number
            && DateNames[part].Contains(NameIndex.Bare(header.Names[column + part]));

        int parts = Enumerable.Range(0, DateNames.Length).TakeWhile(IsPart).Count();
        return parts > 1 ? parts : 0;
    }

    /// <summary>The date in so many cells of a row, or null where they are none.</summary>
    public static Stamp? Date(CellReader cells, int column, int parts)
    {
        Span<int> values = [0, 1, 1, 0, 0, 0];
        for (int part = 0; part < parts; part++)
        {
            var cell = column + part < cells.Count ? cells[column + part] : [];
            if (!int.TryParse(cell, NumberStyles.None, CultureInfo.InvariantCulture, out values[part]))
                return null;
        }
        if (values is not [<= 9999 and var year, var month, var day, <= 24 and var hour, < 60 and var minute, <= 60])
            return null;
        double seconds = (Durations.Hour * hour) + (60 * minute) + values[5];
        int fullYear = year < 100 ? StampParser.WithCentury(year) : year;
        return new(fullYear, month, day, OrderIsOpen: false, seconds, ClockParts: parts > 3 ? 3 : 0);
    }

    /// <summary>
    /// The column with the rest of a stamp that ends at whole seconds, and its unit: "ms" after a date and time, or
    /// "stamp.nanosec" after "stamp.sec".
    /// </summary>
    public static (int Column, Unit Unit)? Fraction(Header header, int column)
    {
        bool isDate = header.Kinds[column] == ColumnKind.Date;
        int next = column + Math.Max(1, OfDate(header, column));
        if (isDate && header.Kinds.ElementAtOrDefault(next) == ColumnKind.Date)
            next++;
        if (next >= header.Width || header.Kinds[next] != ColumnKind.Number)
            return null;
        string name = NameIndex.Bare(header.Names[next]);
        if (isDate || next > column + 1)
            return name is "ms" or "msec" or "millisecond" ? (next, Durations.Find("ms")!.Value) : null;

        var match = FractionName().Match(name);
        string seconds = match.Groups["stem"].Value + match.Groups["end"].Value;
        if (!match.Success || NameIndex.Bare(header.Names[column]) != seconds)
            return null;
        return (next, Durations.Find(match.Groups["micro"].Success ? "us" : "ns")!.Value);
    }

    [GeneratedRegex("^(?<stem>.*?)(n|nano|(?<micro>u|micro))(?<end>secs?|seconds)$", RegexOptions.ExplicitCapture)]
    private static partial Regex FractionName();
}
