using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

/// <summary>Finds what parts the cells of a text file, from its first lines.</summary>
internal static partial class Separators
{
    /// <summary>The separator of a file with one column: a character that no number holds.</summary>
    public const char OneColumn = '~';

    // The end of a very long line tells nothing that its start does not.
    private const int LongestLine = 2000;

    private static readonly char[] ByPreference = ['\t', ';', ',', '|', LineSplitter.WhiteSpace];

    /// <summary>The separator in Excel's first line, "sep=;", or null for any other line.</summary>
    public static char? Declared(ReadOnlySpan<char> line) =>
        Declaration().IsMatch(line) ? line[line.IndexOf('=') + 1] : null;

    /// <summary>The first separator that cuts most lines into values. The lines hold no comments.</summary>
    public static char Find(List<string> lines, string name, Notes notes)
    {
        if (lines.Count > 0 && Declared(lines[0]) is { } declared)
            return declared;
        string[] body = LikelyData(lines);
        char found = ByPreference.FirstOrDefault(separator =>
            2 * body.Count(line => CutsIntoValues(line, separator)) > body.Length
        );
        return found switch
        {
            '\t' when TabsOnlyAlign(body) => LineSplitter.WhiteSpace,
            ',' when body.All(line => DecimalComma().IsMatch(line)) => CommaOrDecimalComma(lines, body[0], name, notes),
            '\0' => InMostLines(lines),
            _ => found,
        };
    }

    /// <summary>The later lines with digits, since the earlier ones may be settings.</summary>
    private static string[] LikelyData(List<string> lines)
    {
        string[] withDigits = [.. lines.Where(line => line.AsSpan().ContainsAnyInRange('0', '9'))];
        var later = withDigits.Skip(withDigits.Length / 3).TakeLast(40);
        return [.. later.Select(line => line[..Math.Min(line.Length, LongestLine)])];
    }

    private static bool CutsIntoValues(string line, char separator)
    {
        string[] cells = LineSplitter.Cells(line, separator);
        bool leavesSeveralNumbers = cells.Take(50).Any(cell => Numerals().IsMatch(cell) && !CellText.IsValue(cell));
        return cells.Length > 1 && !leavesSeveralNumbers && cells.Any(cell => CellText.IsValue(cell));
    }

    /// <summary>Whether the lines have various numbers of tabs between the same number of cells.</summary>
    private static bool TabsOnlyAlign(string[] body)
    {
        int Widths(char separator) => body.DistinctBy(line => LineSplitter.Cells(line, separator).Length).Count();

        return Widths('\t') > 1 && Widths(LineSplitter.WhiteSpace) == 1 && body.All(line => line.Length < LongestLine);
    }

    /// <summary>Lines such as 1,5 are one number each under a header with no comma, and else two.</summary>
    private static char CommaOrDecimalComma(List<string> lines, string example, string name, Notes notes)
    {
        string? header = lines.LastOrDefault(line => !DecimalComma().IsMatch(line));
        if (header?.Contains(',') == true)
            return ',';
        string reading = header is null ? "two whole numbers" : "one number with a decimal comma";
        notes.Add(
            "comma",
            $"The lines of {name}, such as {Wording.Quote(example)}, are read as {reading}. "
                + "To be clear, start the file with 'sep=,' or 'sep=;'."
        );
        return header is null ? ',' : OneColumn;
    }

    /// <summary>With a fault in most lines, the separator that they all have gives the best message.</summary>
    private static char InMostLines(List<string> lines) =>
        ByPreference
            .Where(separator => separator != LineSplitter.WhiteSpace)
            .Where(separator => 2 * lines.Count(line => LineSplitter.Cells(line, separator).Length > 1) > lines.Count)
            .FirstOrDefault(OneColumn);

    [GeneratedRegex("""^\uFEFF?"?sep=([\t !$-/:-@|~])"?[,;\s]*$""", RegexOptions.IgnoreCase)]
    private static partial Regex Declaration();

    [GeneratedRegex(@"^[-+.,;|\s0-9eE:]*[0-9][-+.,;|\s0-9eE:]*$", RegexOptions.NonBacktracking)]
    private static partial Regex Numerals();

    [GeneratedRegex(@"^\s*[-+]?[0-9]+(,[0-9]+([eE][-+]?[0-9]+)?)?\s*$")]
    private static partial Regex DecimalComma();
}
