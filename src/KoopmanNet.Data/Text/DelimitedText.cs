using System.Text;

namespace KoopmanNet.Data;

/// <summary>Opens CSV, TSV and white-space text, finding the encoding and the separator from the first lines.</summary>
internal static class DelimitedText
{
    private const int WantedLines = 200;
    private const int FewestLines = 3;
    private const int WantedCharacters = 1 << 20;

    public static Table Open(DataFile file, ReadOptions options, Notes notes)
    {
        var encoding = TextFile.Detect(file.Start(TextFile.SampleBytes), file.Name);
        if (TextFile.IsGuess(encoding))
        {
            notes.Add(
                "encoding",
                $"{file.Name} is not UTF-8, and is read as Windows-1252. If its names look wrong, save it as UTF-8."
            );
        }
        var lines = FirstLines(file, encoding);
        var dialect = Dialect.Of(lines);
        var table = Open(file, encoding, lines, dialect, options, notes);
        if (dialect is null || options.Named.All(table.Header.Has))
            return table;

        // A config or a model may name the columns as the general rules do, which call them x0, x1 and so on.
        Table OpenPlain(Notes taken) => Open(file, encoding, lines, dialect: null, options, taken);
        try
        {
            return options.Named.All(OpenPlain(new Notes()).Header.Has) ? OpenPlain(notes) : table;
        }
        catch (KoopmanException)
        {
            // Only the dialect can read this file, so its names are the ones to choose from.
            return table;
        }
    }

    private static Table Open(
        DataFile file,
        Encoding encoding,
        List<string> lines,
        Dialect? dialect,
        ReadOptions options,
        Notes notes
    )
    {
        char separator = dialect?.Separator ?? Separators.Find(lines, file.Name, notes);
        CellReader OpenCells()
        {
            var cells = new DelimitedCells(file, encoding, separator);
            return dialect is null ? cells : new DialectCells(cells, dialect, file.Name);
        }

        double longestLine = lines.Count == 0 ? 1 : lines.Max(line => encoding.GetByteCount(line + "\r\n"));
        var source = new CellSource(file.Name, OpenCells)
        {
            Separator = separator,
            ExpectedRows = (long)(0.8 * file.Length / longestLine),
            OwnIndex = dialect is { StartsWithSeconds: true } ? 0 : null,
        };
        return CellTable.Open(source, options, notes);
    }

    /// <summary>The first lines that are neither empty nor comments.</summary>
    private static List<string> FirstLines(DataFile file, Encoding encoding)
    {
        using var reader = new DelimitedCells(file, encoding, Separators.OneColumn) { Splits = false };
        List<string> lines = [];
        long characters = 0;
        while (reader.Line < FirstRows.MostLines && reader.Next())
        {
            if (!reader.IsComment && !CellReader.Trim(reader.Text).IsEmpty)
                lines.Add(reader.Text.ToString());
            characters += reader.Text.Length;
            if (lines.Count >= (characters < WantedCharacters ? WantedLines : FewestLines))
                break;
        }
        return lines;
    }
}
