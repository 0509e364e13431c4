namespace KoopmanNet.Data;

/// <summary>
/// Tektronix oscilloscopes that write their settings beside the data. Each channel takes six columns: a setting, its
/// value and its unit, then the time, the reading and an empty one.
/// </summary>
internal sealed class Tektronix(string[] channels) : Dialect
{
    private const int ColumnsPerChannel = 6;
    private const int TimeColumn = 3;
    private const int ValueColumn = 4;

    public override char? Separator => ',';

    public static Dialect? Recognise(List<string> lines)
    {
        if (!lines[0].Contains("Record Length", StringComparison.Ordinal))
            return null;
        string[] first = CellText.WithoutEmptyEnd(LineSplitter.Cells(lines[0], ','));
        if (first is not ["Record Length", _, _, var time, _, ..] || Number(time) is null)
            return null;
        string[] sources = lines.Select(line => LineSplitter.Cells(line, ',')).FirstOrDefault(IsSource, []);
        string NameOf(int channel) =>
            sources.ElementAtOrDefault((channel * ColumnsPerChannel) + 1) is [_, ..] source
                ? source
                : $"CH{channel + 1}";

        return new Tektronix([.. Enumerable.Range(0, (first.Length + 1) / ColumnsPerChannel).Select(NameOf)]);
    }

    public override IEnumerable<DialectRow> Translate(CellReader file, string name)
    {
        int[] columns = [TimeColumn, .. channels.Select((_, channel) => (channel * ColumnsPerChannel) + ValueColumn)];
        yield return new() { Cells = ["Time", .. channels], IsAdded = true };
        while (file.Next())
            yield return new() { Columns = columns };
    }

    private static bool IsSource(string[] cells) => cells is ["Source", ..];
}
