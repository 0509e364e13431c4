using System.Text;
using nietras.SeparatedValues;

namespace KoopmanNet.Data;

/// <summary>The cells of a text file. Sep finds the lines, and splits those that need no more than that.</summary>
internal sealed class DelimitedCells : CellReader
{
    // A quote that is still open after this many lines was never meant to open.
    private const int MostLinesInCell = 100;

    private readonly DataFile file;
    private readonly StreamReader text;
    private readonly SepReader reader;
    private readonly LineSplitter splitter;
    private readonly bool spaces;
    private long linesRead,
        charactersRead;
    private string? joined;
    private bool split;

    public DelimitedCells(DataFile file, Encoding encoding, char separator)
    {
        (this.file, splitter, spaces) = (file, new(separator), separator == LineSplitter.WhiteSpace);
        text = new(file.Open(), encoding, detectEncodingFromByteOrderMarks: false, 1 << 16);
        try
        {
            var options = new SepReaderOptions(new Sep(spaces ? '~' : separator));
            reader = (
                options with
                {
                    HasHeader = false,
                    DisableColCountCheck = true,
                    DisableQuotesParsing = true,
                }
            ).From(text);
        }
        catch (NotSupportedException)
        {
            text.Dispose();
            throw LineTooLong();
        }
    }

    /// <summary>False reads plain lines, for a file whose separator is not yet known.</summary>
    public bool Splits { get; init; } = true;

    public override int Count => split ? splitter.Count : reader.Current.ColCount;

    public override ReadOnlySpan<char> Text => joined ?? reader.Current.Span;

    public override bool IsMarked => MarkLength(Trim(Text)) > 0;

    public override ReadOnlySpan<char> this[int column] => split ? splitter[column] : Trim(reader.Current[column].Span);

    public override bool Next()
    {
        joined = null;
        if (!NextLine())
            return false;
        Line = linesRead;
        split = Splits && (spaces || Text.Contains('"'));
        for (bool comment = split && IsMarked; split && !splitter.Split(Text) && !comment; )
        {
            string start = Text.ToString();
            if (linesRead - Line >= MostLinesInCell || !NextLine())
                throw new KoopmanException(
                    $"A quote opens at line {Line} of {file.Name} and does not close. Close it, or remove it."
                );
            joined = $"{start}\n{reader.Current.Span}";
        }
        return true;
    }

    public override void Dispose()
    {
        reader.Dispose();
        text.Dispose();
    }

    private bool NextLine()
    {
        try
        {
            if (!reader.MoveNext())
                return false;
        }
        catch (NotSupportedException)
        {
            throw LineTooLong();
        }
        linesRead++;
        if (file.IsCompressed)
            ReadLimits.RequireExpansion(file.Length, charactersRead += reader.Current.Span.Length + 1, file.Name);
        return true;
    }

    private KoopmanException LineTooLong() =>
        new(
            $"Line {linesRead + 1} of {file.Name} is longer than the limit of {ReadLimits.LineLength} characters. Save data this wide as .npy."
        );
}
