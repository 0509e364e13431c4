using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

/// <summary>Opens CSV, TSV and white-space text, finding the encoding and the separator from the first lines.</summary>
internal static partial class DelimitedText
{
    private const char OneColumn = '~';
    private static readonly char[] Separators = ['\t', ';', ',', '|', LineSplitter.WhiteSpace];

    public static Table Open(DataFile file, ReadOptions options, Notes notes)
    {
        var encoding = TextFile.Detect(file.Start(TextFile.SampleBytes), file.Name);
        if (TextFile.IsGuess(encoding))
            notes.Add(
                "encoding",
                $"{file.Name} is not UTF-8, and is read as Windows-1252. If its names look wrong, save it as UTF-8."
            );
        List<string> lines = [];
        using (var reader = new DelimitedCells(file, encoding, OneColumn) { Splits = false })
        {
            for (
                long size = 0;
                lines.Count < 200
                    && (size < 1 << 20 || lines.Count < 3)
                    && reader.Line < TableHead.MostLines
                    && reader.Next();

            )
            {
                if (!reader.IsMarked && !CellReader.Trim(reader.Text).IsEmpty)
                    lines.Add(reader.Text.ToString());
                size += reader.Text.Length;
            }
        }
        char separator =
            lines.Count > 0 && Declaration().Match(lines[0]) is { Success: true } declared
                ? declared.Groups[1].Value[0]
                : Separator(lines, file.Name, notes);
        double lineBytes = lines.Count == 0 ? 1 : lines.Max(line => encoding.GetByteCount(line + "\r\n"));
        var source = new CellSource(file.Name, () => new DelimitedCells(file, encoding, separator));
        return CellTable.Open(
            source with
            {
                Separator = separator,
                ExpectedRows = (long)(0.8 * file.Length / lineBytes),
            },
            options,
            notes
        );
    }

    /// <summary>Excel's first line, "sep=;".</summary>
    [GeneratedRegex("""^\uFEFF?"?sep=([\t -/:-@|~])"?[,;\s]*$""", RegexOptions.IgnoreCase)]
    public static partial Regex Declaration();

    /// <summary>The first separator that cuts most lines into values, with no cell left that looks like several numbers.</summary>
    private static char Separator(List<string> lines, string name, Notes notes)
    {
        // The end of a very long line tells nothing that its start does not.
        string[] body =
        [
            .. lines
                .Where(line => line.AsSpan().ContainsAnyInRange('0', '9'))
                .Select(line => line.Length > 2000 ? line[..2000] : line),
        ];
        body = [.. body.Skip(body.Length / 3).TakeLast(40)];
        bool Fits(char separator) =>
            2
                * body.Select(line => LineSplitter.Cells(line, separator))
                    .Count(cells =>
                        cells.Length > 1
                        && cells.Any(cell => TableHead.IsValue(cell))
                        && !cells.Take(50).Any(cell => Numerals().IsMatch(cell) && !TableHead.IsValue(cell))
                    )
            > body.Length;
        int Widths(char separator) =>
            body.Select(line => LineSplitter.Cells(line, separator).Length).Distinct().Count();
        char found = Separators.FirstOrDefault(Fits);
        if (
            found == '\t'
            && Widths('\t') > 1
            && Widths(LineSplitter.WhiteSpace) == 1
            && body.All(line => line.Length < 2000)
        )
            return LineSplitter.WhiteSpace;
        if (
            found == ','
            && body.All(line => DecimalComma().IsMatch(line))
            && lines.LastOrDefault(line => !DecimalComma().IsMatch(line)) is var title
            && title?.Contains(',') != true
        )
        {
            notes.Add(
                "comma",
                $"The lines of {name}, such as {Wording.Quote(body[0])}, "
                    + $"are read as {(title is null ? "two whole numbers" : "one number with a decimal comma")}. To be clear, start the file with 'sep=,' or 'sep=;'."
            );
            return title is null ? ',' : OneColumn;
        }
        // With a fault in most lines, the separator that they all have gives the best message.
        return found != 0
            ? found
            : Separators[..^1]
                .FirstOrDefault(
                    separator => 2 * lines.Count(line => LineSplitter.Cells(line, separator).Length > 1) > lines.Count,
                    OneColumn
                );
    }

    [GeneratedRegex(@"^[-+.,;|\s0-9eE:]*[0-9][-+.,;|\s0-9eE:]*$", RegexOptions.NonBacktracking)]
    private static partial Regex Numerals();

    [GeneratedRegex(@"^\s*[-+]?[0-9]+(,[0-9]+([eE][-+]?[0-9]+)?)?\s*$")]
    private static partial Regex DecimalComma();
}
