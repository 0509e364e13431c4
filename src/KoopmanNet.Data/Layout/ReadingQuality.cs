using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

/// <summary>
/// The column in which a historian says whether each reading is good. A bad one still has a value, often 0 or the last
/// good one. It counts as missing where data.missing lists its mark.
/// </summary>
internal sealed partial class ReadingQuality
{
    private readonly Table table;
    private readonly ReadOptions options;
    private readonly Notes notes;
    private readonly RunLabels marks = new();
    private readonly int[] markOfRow;
    private readonly bool[] isListed;
    private readonly bool[] seemsBad;

    private ReadingQuality(Table table, int column, ReadOptions options, Notes notes)
    {
        this.table = table;
        this.options = options;
        this.notes = notes;
        markOfRow = [.. table.Labels(column, marks)];
        string[] words = [.. Enumerable.Range(0, marks.Count).Select(mark => marks.Find(mark)!)];
        var listed = options.MissingWords ?? [];
        isListed = [.. words.Select(word => listed.Contains(word, StringComparer.OrdinalIgnoreCase))];
        seemsBad = [.. words.Select(word => BadMark().IsMatch(word))];
    }

    /// <summary>Null for a table with no such column.</summary>
    public static ReadingQuality? Of(Table table, ReadOptions options, Notes notes)
    {
        var header = table.Header;
        bool IsQuality(int column) =>
            header.Kinds[column] != ColumnKind.Number && QualityName().IsMatch(NameIndex.Bare(header.Names[column]));

        int[] columns = [.. Enumerable.Range(0, header.Width).Where(IsQuality)];
        return columns is [var first, ..] ? new(table, first, options, notes) : null;
    }

    /// <summary>Whether the value in a row counts. What is left out, or perhaps should be, is noted.</summary>
    public bool Accepts(int row)
    {
        int mark = markOfRow[row];
        if (mark == RunLabels.Missing || !(isListed[mark] || seemsBad[mark]))
            return true;
        string word = marks.Find(mark)!;
        bool isLeftOut = isListed[mark] || (options.Missing is null && options.Suspects?.TryAddWord(word) == true);
        string kind = "quality " + word;
        if (!notes.TryCountAgain(kind))
        {
            string place = table.Locator()(row);
            string outcome = isLeftOut ? "left out" : "read all the same. To leave them out, list it in data.missing";
            notes.Count(kind, count =>
                $"{Wording.Count(count, "reading is", "readings are")} marked {Wording.Quote(word)}, "
                + $"the first at {place}. Such readings are {outcome}."
            );
        }
        return !isLeftOut;
    }

    [GeneratedRegex("^((data|opc|tag)?quality|status(code)?)$")]
    private static partial Regex QualityName();

    [GeneratedRegex(
        "^(bad|uncertain|questionable|invalid|error|fail)",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex BadMark();
}
