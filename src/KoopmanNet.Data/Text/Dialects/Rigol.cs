namespace KoopmanNet.Data;

/// <summary>
/// Rigol oscilloscopes. The header ends with Start and Increment, whose values stand in the row of units. The first
/// column counts the samples.
/// </summary>
internal sealed class Rigol(int channels, double start, double increment, bool hasDecimalComma) : Dialect
{
    private static readonly char[] PossibleSeparators = [',', ';', '\t'];

    public static Dialect? Recognise(List<string> lines)
    {
        if (lines.Count < 2 || !lines[0].Contains("Increment", StringComparison.Ordinal))
            return null;
        foreach (char separator in PossibleSeparators)
        {
            string[] names = CellText.WithoutEmptyEnd(LineSplitter.Cells(lines[0], separator));
            string[] units = CellText.WithoutEmptyEnd(LineSplitter.Cells(lines[1], separator));
            if (names is not ["X", _, .., "Start", "Increment"] || units.Length != names.Length)
                continue;
            if (Number(units[^2]) is { } start && Number(units[^1]) is { } increment)
                return new Rigol(names.Length - 3, start, increment, units[^1].Contains(','));
        }
        return null;
    }

    public override IEnumerable<DialectRow> Translate(CellReader file, string name)
    {
        int[] columns = [.. Enumerable.Range(0, channels + 1)];
        while (file.Next())
        {
            if (file.Count < 2 || file[0] is "Sequence")
                continue;
            yield return new()
            {
                Columns = columns,
                Time = start + (Number(file[0]) * increment),
                HasDecimalComma = hasDecimalComma,
            };
        }
    }
}
