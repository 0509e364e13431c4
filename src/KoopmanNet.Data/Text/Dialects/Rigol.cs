namespace KoopmanNet.Data;

/// <summary>
/// Rigol oscilloscopes. The header has the columns Start and Increment, whose values stand in the row of units. The
/// column X counts the samples.
/// </summary>
/// <param name="columns">X, and then the channels.</param>
/// <param name="start">The time of sample 0.</param>
/// <param name="increment">The step.</param>
/// <param name="hasDecimalComma">Whether the file's numbers have one.</param>
internal sealed class Rigol(int[] columns, double start, double increment, bool hasDecimalComma) : Dialect
{
    private const int MostTitles = 10;
    private const string IncrementName = "Increment";

    private static readonly char[] PossibleSeparators = [',', ';', '\t', '|'];

    public static Dialect? Recognise(List<string> lines)
    {
        int header = lines.FindIndex(line => NamesIncrement(line));
        if (header is < 0 or > MostTitles || header + 1 == lines.Count)
            return null;
        return PossibleSeparators
            .Select(separator => Of(Cells(lines[header], separator), Cells(lines[header + 1], separator)))
            .FirstOrDefault(found => found is not null);
    }

    public override IEnumerable<DialectRow> Translate(CellReader file, string name)
    {
        bool isUnderHeader = false;
        while (file.Next())
        {
            bool isHeader = NamesIncrement(file.Text);
            isUnderHeader |= isHeader;
            if (!isUnderHeader || file.IsComment || file.Count <= Math.Max(1, columns[0]))
                continue;
            double? sample = Number(file[columns[0]]);
            bool isUnits = sample is null && !isHeader && file.Text.Contains("Sequence", StringComparison.Ordinal);
            if (!isUnits)
                yield return new()
                {
                    Columns = columns,
                    Time = start + (sample * increment),
                    HasDecimalComma = hasDecimalComma,
                };
        }
    }

    private static bool NamesIncrement(ReadOnlySpan<char> line) =>
        line.Contains(IncrementName, StringComparison.OrdinalIgnoreCase);

    private static string[] Cells(string line, char separator) =>
        CellText.WithoutEmptyEnd(LineSplitter.Cells(line, separator));

    private static Rigol? Of(string[] names, string[] units)
    {
        var index = new NameIndex(names);
        if (
            index.Find("X") is not [var x]
            || index.Find("Start") is not [var first]
            || index.Find(IncrementName) is not [var step]
        )
            return null;
        // In a plain table with these names, the second row has a number under X too.
        if (Number(units.ElementAtOrDefault(x)) is not null)
            return null;
        if (
            Number(units.ElementAtOrDefault(first)) is not { } start
            || Number(units.ElementAtOrDefault(step)) is not { } increment
        )
            return null;
        int[] channels = [.. Enumerable.Range(0, names.Length).Except([x, first, step])];
        return new([x, .. channels], start, increment, units[step].Contains(','));
    }
}
