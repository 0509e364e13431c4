namespace KoopmanNet.Data;

/// <summary>Ansys Fluent's report files, whose names stand in quotes within one pair of round brackets.</summary>
internal sealed class Fluent : Dialect
{
    // A title and an outline of the names come first.
    private const int MostTitles = 2;

    public override char? Separator => LineSplitter.WhiteSpace;

    /// <summary>The first column counts steps or iterations.</summary>
    public override bool StartsWithSeconds => false;

    public static Dialect? Recognise(List<string> lines) =>
        lines.Take(MostTitles + 1).Any(line => IsNames(line)) ? new Fluent() : null;

    public override IEnumerable<DialectRow> Translate(CellReader file, string name)
    {
        while (file.Next())
        {
            if (IsNames(file.Text))
                yield return new() { Cells = LineSplitter.Cells(CellReader.Trim(file.Text)[1..^1], ' ') };
            else if (CellReader.Trim(file.Text) is not ['"', ..])
                yield return new();
        }
    }

    private static bool IsNames(ReadOnlySpan<char> line) => CellReader.Trim(line) is ['(', '"', .., '"', ')'];
}
