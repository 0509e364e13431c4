using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

/// <summary>Tells what the text of a cell is, before anything is known of its column.</summary>
internal static partial class CellText
{
    /// <summary>Whether it is a number, a date or a clock time.</summary>
    public static bool IsValue(ReadOnlySpan<char> cell) => NumberText.IsNumber(cell) || Stamp.Parse(cell) is not null;

    /// <summary>Whether a first cell announces the sums under a spreadsheet.</summary>
    public static bool IsSummary(ReadOnlySpan<char> cell) => cell is [> '9', _, _, ..] && Summary().IsMatch(cell);

    /// <summary>Whether most of the filled cells of a row are units.</summary>
    public static bool AreUnits(string[] cells)
    {
        string[] filled = [.. cells.Where(cell => cell.Length > 0)];
        // A dash is the unit of a pure number, but "N/A" only looks like a ratio of units.
        bool allMissing = filled.All(cell => NumberText.IsMissing(cell) && cell != "-");
        return 2 * filled.Count(cell => Unit().IsMatch(cell)) > filled.Length && !allMissing;
    }

    public static string[] WithoutEmptyEnd(string[] cells) =>
        cells[..(Array.FindLastIndex(cells, cell => cell.Length > 0) + 1)];

    [GeneratedRegex("^(([Gg]rand )?[Tt]otals?|TOTALS?|[Ss]um|SUM|Summe|Gesamt|Average):?$")]
    private static partial Regex Summary();

    [GeneratedRegex(
        @"^([\[(].*[\])]|[-%°]|°[CF]|.{1,8}/.{1,8}|[mkµμuncMG]?(s|m|g|V|A|N|Pa|Hz|W|J|K|Nm|rad|bar|L|l)"
            + @"|sec|seconds?|min|h|deg|degC|degrees?|radians?|rpm|psi|units?|a\.u\.|none|id"
            + @"|[Vv]olts?|[Aa]mp(ere)?s?|Seconds?|[Dd]eg ?[CF]|[hk]Pa|mbar|%RH|ppm|ppb|dBm?|k?Wh|[Oo]hms?|Ω)$"
    )]
    private static partial Regex Unit();
}
