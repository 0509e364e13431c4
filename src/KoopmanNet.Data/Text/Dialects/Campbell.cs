namespace KoopmanNet.Data;

/// <summary>
/// Campbell Scientific's TOA5. Its header has four lines: the station, the names, the units, and how each column was
/// processed. The last two would pass for names too.
/// </summary>
internal sealed class Campbell : Dialect
{
    private const string Signature = "TOA5";

    /// <summary>The logger may be set to leave out its stamps, and those that it writes are dates.</summary>
    public override bool StartsWithSeconds => false;

    public static Dialect? Recognise(List<string> lines) =>
        CellReader.Trim(lines[0]).TrimStart('"').StartsWith(Signature) ? new Campbell() : null;

    public override IEnumerable<DialectRow> Translate(CellReader file, string name)
    {
        // Joined files repeat the header.
        long linesSinceSignature = 0;
        while (file.Next())
        {
            if (CellReader.Trim(file.Text).IsEmpty)
                continue;
            linesSinceSignature = file[0] is Signature ? 0 : linesSinceSignature + 1;
            if (linesSinceSignature is 1 or > 3)
                yield return new();
        }
    }
}
