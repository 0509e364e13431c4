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
    private readonly bool isSpaced;
    private long linesRead;
    private long charactersRead;

    // The row, where a quoted cell spans lines.
    private string? joined;

    // Whether the cells of this row are the splitter's, rather than Sep's.
    private bool usesSplitter;

    public DelimitedCells(DataFile file, Encoding encoding, char separator)
    {
        this.file = file;
        splitter = new(separator);
        isSpaced = separator == LineSplitter.WhiteSpace;
        text = new(file.Open(), encoding, detectEncodingFromByteOrderMarks: false, 1 << 16);
        try
        {
            var options = new SepReaderOptions(new Sep(isSpaced ? Separators.OneColumn : separator))
            {
                HasHeader = false,
                DisableColCountCheck = true,
                DisableQuotesParsing = true,
            };
            reader = options.From(text);
        }
        catch (NotSupportedException)
        {
            text.Dispose();
            throw LineTooLong();
        }
    }

    /// <summary>False reads plain lines, for a file whose separator is not yet known.</summary>
    public bool Splits { get; init; } = true;

    public override int Count => usesSplitter ? splitter.Count : reader.Current.ColCount;

    public override ReadOnlySpan<char> Text => joined ?? reader.Current.Span;

    public override bool IsComment => CommentMarkLength(Trim(Text)) > 0;

    public override ReadOnlySpan<char> this[int column] =>
        usesSplitter ? splitter[column] : Trim(reader.Current[column].Span);

    public override bool Next()
    {
        joined = null;
        if (!NextLine())
            return false;
        Line = linesRead;
        usesSplitter = Splits && (isSpaced || Text.Contains('"'));
        if (usesSplitter)
            SplitRow();
        return true;
    }

    public override void Dispose()
    {
        reader.Dispose();
        text.Dispose();
    }

    /// <summary>Splits the line, and joins the next lines to it while a quote is open.</summary>
    private void SplitRow()
    {
        bool isClosed = splitter.Split(Text) || IsComment;
        while (!isClosed)
        {
            string start = Text.ToString();
            bool hasMore = linesRead - Line < MostLinesInCell && NextLine();
            if (!hasMore)
            {
                throw new KoopmanException(
                    $"A quote opens at line {Line} of {file.Name} and does not close. Close it, or remove it."
                );
            }
            joined = $"{start}\n{reader.Current.Span}";
            isClosed = splitter.Split(joined);
        }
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
        {
            charactersRead += reader.Current.Span.Length + 1;
            ReadLimits.RequireExpansion(file.Length, charactersRead, file.Name);
        }
        return true;
    }

    private KoopmanException LineTooLong() =>
        new(
            $"Line {linesRead + 1} of {file.Name} is longer than the limit of {ReadLimits.LineLength} characters. "
                + "Save data this wide as .npy."
        );
}
