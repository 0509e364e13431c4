using System.Globalization;
using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

/// <summary>Reads the first rows of a text file or sheet, and tells titles, comments, header and units from data.</summary>
internal sealed partial class TableHead
{
    /// <summary>The data must start within this many lines.</summary>
    public const int MostLines = 100_000;

    private readonly CellSource source;
    private readonly List<Row> rows = [];
    private readonly int width;
    private readonly int[] valueColumns;

    public TableHead(CellSource source, ReadOptions options, Notes notes)
    {
        this.source = source;
        IsWholeFile = Load();
        // Run ids such as #1 start every row as a comment does.
        if (!rows.Any(row => !row.Marked && row.HasValue))
            rows = [.. rows.Select(row => row with { Marked = row.Marked && !IsLabelled(row.Cells) })];
        Row[] body = [.. rows.Where(row => !row.Marked && row.HasValue)];
        if (body.Length == 0)
            throw new KoopmanException(
                $"{source.Name} {(rows.Count == 0 ? "is empty" : $"has no rows of numbers: it starts {Wording.Quote(string.Join(',', rows[0].Cells))}")}. "
                    + "Check that it is the file that you mean."
            );
        body = body[(body.Length / 2)..];
        width = body.CountBy(row => row.Cells.Length).MaxBy(pair => (pair.Value, pair.Key)).Key;
        ReadLimits.RequireChannels(width, source.Name);
        valueColumns =
        [
            .. Enumerable.Range(0, width).Where(column => KindOf(body, column) is ColumnKind.Number or ColumnKind.Date),
        ];
        int start = FirstDataRow();
        var (names, units, line) = FindHeader(ref start, options, notes);
        FirstLine = rows[start].Line;
        Data = [.. rows.Skip(start).Where(row => !row.Marked && row.HasValue).Select(row => row.Cells)];
        NameCells = names ?? [];
        Header = Build(names, units, [.. rows.Skip(start).Where(row => !row.Marked && row.HasValue)]);
        var skipped = rows.Take(start).Where(row => !row.Marked && row.Line != line && row.Cells != units).ToArray();
        if (skipped.Length > 0)
        {
            notes.Add(
                "title",
                $"{source.Name} has {Wording.Count(skipped.Length, source.RowWord)} of other text above its data, "
                    + $"from {Wording.Quote(skipped[0].Cells.First(cell => cell.Length > 0))}. "
                    + $"The data is taken to start at {source.RowWord} {FirstLine}, "
                    + $"{(names is null ? "with no header" : $"under the header at {source.RowWord} {line}")}."
            );
        }
    }

    public Header Header { get; }

    /// <summary>The header as it is written, to know it when it comes again.</summary>
    public string[] NameCells { get; }

    public long FirstLine { get; }

    /// <summary>The first rows of data.</summary>
    public string[][] Data { get; }

    public bool IsWholeFile { get; }

    public static bool IsValue(ReadOnlySpan<char> cell) => NumberText.IsNumber(cell) || Stamp.Parse(cell) is not null;

    /// <summary>Whether a first cell announces the sums under a spreadsheet.</summary>
    public static bool IsSummary(ReadOnlySpan<char> cell) => cell is [> '9', _, _, ..] && Summary().IsMatch(cell);

    private static bool IsLabelled(string[] cells) =>
        cells is [{ Length: > 1 } id, _, ..] && !id.Contains(' ') && cells.Skip(1).All(cell => IsValue(cell));

    private bool Load()
    {
        using var reader = source.Open();
        for (
            long withValues = 0, cells = 0;
            withValues < 200 && (cells < 1 << 18 || (withValues < 4 && cells < 1 << 25)) && reader.Line < MostLines;

        )
        {
            if (!reader.Next())
                return true;
            string[] row = [.. Enumerable.Range(0, reader.Count).Select(column => reader[column].ToString())];
            int filled = Array.FindLastIndex(row, cell => cell.Length > 0) + 1;
            if (filled == 0 || (reader.Line == 1 && DelimitedText.Declaration().IsMatch(reader.Text)))
                continue;
            bool hasValue = !IsSummary(row[0]) && row.Any(cell => IsValue(cell));
            rows.Add(
                new(
                    row[..filled],
                    reader.Line,
                    reader.IsMarked,
                    hasValue,
                    reader.Text.IsEmpty ? null : reader.Text.ToString()
                )
            );
            (withValues, cells) = (
                withValues + (rows[^1] is { Marked: false, HasValue: true } ? 1 : 0),
                cells + filled
            );
        }
        return false;
    }

    private static ColumnKind KindOf(Row[] body, int column, int textsPerValue = 1)
    {
        int numbers = 0,
            dates = 0,
            texts = 0;
        foreach (var row in body)
        {
            if (NumberText.IsNumber(row[column]))
                numbers++;
            else if (Stamp.Parse(row[column]) is not null)
                dates++;
            else if (!NumberText.IsMissing(row[column]))
                texts++;
        }
        return numbers + dates + texts == 0 ? ColumnKind.Empty
            : texts > textsPerValue * (numbers + dates) ? ColumnKind.Text
            : dates > numbers ? ColumnKind.Date
            : ColumnKind.Number;
    }

    private int Values(Row row) => valueColumns.Count(column => IsValue(row[column]));

    /// <summary>Whether a row has a word, or little else, where the data has numbers.</summary>
    private bool IsWords(Row row) =>
        Values(row) == 0
        && valueColumns.Count(column => !NumberText.IsMissing(row[column])) >= Math.Max(1, valueColumns.Length - 1);

    /// <summary>The first row of sound data that is not a setting above the header, such as "rate,100".</summary>
    private int FirstDataRow()
    {
        bool IsData(Row row) =>
            !row.Marked
            && Values(row) > 0
            && valueColumns.All(column => IsValue(row[column]) || NumberText.IsMissing(row[column]));
        int first = rows.FindIndex(row => IsData(row) && 2 * Values(row) > valueColumns.Length);
        first = first >= 0 ? first : rows.FindIndex(row => !row.Marked && row.HasValue);
        int words = rows.FindIndex(first, row => !row.Marked && IsWords(row));
        bool settings =
            words > 0
            && valueColumns[0] > 0
            && !rows.Take(first).Any(row => !row.Marked && IsWords(row))
            && rows.Skip(words).Count(IsData) > words - first;
        return settings ? rows.FindIndex(words, IsData) : first;
    }

    /// <summary>Also moves the start back over faulty rows under the header, so that they are refused rather than skipped.</summary>
    private (string[]? Names, string[]? Units, long Line) FindHeader(ref int start, ReadOptions options, Notes notes)
    {
        if (IsNumbered(start) && !rows.Take(start).Any(row => !row.Marked && IsWords(row)))
        {
            notes.Add(
                "numbered",
                $"{char.ToUpperInvariant(source.RowWord[0])}{source.RowWord[1..]} {rows[start].Line} of {source.Name} counts the columns "
                    + "from 0, and is taken as the header that pandas writes."
            );
            return (rows[start].Cells, null, rows[start++].Line);
        }
        var candidates = rows.Take(start)
            .Index()
            .TakeLast(1000)
            .Select(pair => (At: pair.Index, Row: pair.Item, Names: AsNames(pair.Item)!))
            .Where(candidate => candidate.Names is not null)
            .ToList();
        if (candidates.Count == 0)
        {
            while (
                start > 0
                && rows[start - 1] is { Marked: false } above
                && Values(above) > 0
                && (above.Cells.Length >= width || IsValue(above[0]))
            )
                start--;
            return (null, null, 0);
        }
        string[] wanted = [.. options.Named.Take(20)];
        var best = candidates.MaxBy(candidate =>
            (
                wanted.Length > 0 && new NameIndex(candidate.Names) is var index
                    ? wanted.Count(name => index.Find(name).Count > 0)
                    : 0,
                !candidate.Row.HasValue,
                candidate.At == candidates[0].At || !IsUnits(candidate.Names),
                !candidate.Row.Marked,
                candidate.Names.Distinct().Count() == candidate.Names.Length,
                candidate.At
            )
        );
        // Which column lacks its name is anyone's guess, and decimal commas without quotes look the same.
        if (
            best.Names.Length < width
            && best.Row.Text is { } text
            && LineSplitter.Cells(text, source.Separator).Length < width
        )
            throw new KoopmanException(
                $"The header at line {best.Row.Line} of {source.Name} has {best.Names.Length} names, "
                    + $"but line {rows[start].Line} has {width} cells. Name every column; a decimal comma in a comma-separated file needs quotes."
            );
        if (best.Row.HasValue || (best.Row.Marked && source.Separator == LineSplitter.WhiteSpace && wanted.Length == 0))
            notes.Add(
                "header",
                $"The columns of {source.Name} are named from its {source.RowWord} {best.Row.Line}: {Wording.Names(best.Names)}."
            );
        var next = rows[best.At + 1];
        string[]? units = best.At + 1 < start && IsUnits(next.Cells) ? next.Cells : null;
        if (
            rows.FindIndex(best.At + 1, row =>
                !row.Marked
                && row.Cells != units
                && (Values(row) > 0 || row.Cells.All(cell => NumberText.IsMissing(cell)))
            )
            is >= 0
                and var faulty
        )
            start = Math.Min(start, faulty);
        return (best.Names, units, best.Row.Line);
    }

    /// <summary>Whether a row is 0, 1, 2 and so on, above numbers that are not all whole.</summary>
    private bool IsNumbered(int at)
    {
        string[] cells = rows[at].Cells,
            counted = cells[0].Length == 0 ? cells[1..] : cells;
        return cells.Length == width
            && width > 1
            && at + 1 < rows.Count
            && counted.Index().All(pair => pair.Item == pair.Index.ToString(CultureInfo.InvariantCulture))
            && (
                counted.Length < width
                    ? rows[at + 1][0].Length > 0
                    : rows[at + 1].Cells.All(cell => cell.AsSpan().ContainsAny('.', ','))
            );
    }

    /// <summary>A row as a name for each column, or null if it cannot be that.</summary>
    private string[]? AsNames(Row row)
    {
        string[] cells = row.Cells;
        if (row.Marked)
            cells = row.Text is null
                ? [cells[0][CellReader.MarkLength(cells[0])..].Trim(), .. cells[1..]]
                : LineSplitter.Cells(Unmarked(row.Text), source.Separator);
        List<string[]> readings = [cells];
        // numpy.savetxt writes the header as it is given, whatever the separator; and aligned names may have single spaces in them.
        if (row.Text is not null && (row.Marked || source.Separator == LineSplitter.WhiteSpace))
        {
            string line = Unmarked(row.Text);
            readings.AddRange([
                LineSplitter.Cells(line, ','),
                WideGap().Split(line),
                LineSplitter.Cells(line, LineSplitter.WhiteSpace),
            ]);
            readings.RemoveAll(names => names.Any(name => name is [.., ',' or ':']));
        }
        foreach (string[] reading in readings)
        {
            string[] names = reading[..(Array.FindLastIndex(reading, cell => cell.Length > 0) + 1)];
            if (
                !row.Marked
                && names.Length == width - 1
                && (names.Length > 1 || row.Text?[0] == '"')
                && StartsWithRowLabels(row)
            )
                names = ["", .. names];
            bool fits =
                row.Marked || source.Separator == LineSplitter.WhiteSpace
                    ? names.Length == width
                    : names.Length >= width || (names.Length > 1 && names.Length == width - 1);
            var texts = valueColumns
                .Select(column => names.ElementAtOrDefault(column) ?? "")
                .Where(name => name.Length > 0)
                .ToArray();
            bool remark = row.Marked && width == 1 && names.Any(name => name.Contains(' '));
            if (
                !fits
                || remark
                || texts.Length < Math.Max(1, valueColumns.Length - 1)
                || texts.All(name => NumberText.IsMissing(name))
            )
                continue;
            // Names after the first may be numbers, such as positions, but a first row with one mistyped number is not a header.
            bool words =
                !texts.Any(name => IsValue(name))
                && (texts.Length > 1 || !char.IsAsciiDigit(texts[0].TrimStart('-', '.').FirstOrDefault()));
            if (
                words
                || (
                    !row.Marked
                    && width > 2
                    && char.IsLetter(texts[0][0])
                    && !NumberText.IsMissing(texts[0])
                    && !IsValue(texts[0])
                )
            )
                return names;
        }
        return null;
    }

    /// <summary>R and a printed pandas frame leave out the name above their row labels.</summary>
    private bool StartsWithRowLabels(Row header) =>
        rows.Where(row => row.Line > header.Line && row.HasValue && !row.Marked).Take(3).Select(row => row[0]).ToArray()
            is var labels
        && (
            (labels is ["1", "2", "3"] && (source.Separator == LineSplitter.WhiteSpace || header.Text?[0] == '"'))
            || (labels is ["0", "1", "2"] && source.Separator == LineSplitter.WhiteSpace)
        );

    private static string Unmarked(string line) =>
        CellReader.Trim(line) is var text ? text[CellReader.MarkLength(text)..].Trim().ToString() : "";

    private static bool IsUnits(string[] cells) =>
        cells.Where(cell => cell.Length > 0).ToArray() is var filled
        && 2 * filled.Count(cell => Unit().IsMatch(cell)) > filled.Length
        && !filled.All(cell => NumberText.IsMissing(cell) && cell != "-");

    private Header Build(string[]? names, string[]? units, Row[] data)
    {
        int count = Math.Max(width, names?.Length ?? 0);
        var (all, kinds) = (new string[count], new ColumnKind[count]);
        var taken = names?.ToHashSet() ?? [];
        for (int column = 0; column < count; column++)
        {
            string name = CsvOutput.Unguard(names?.ElementAtOrDefault(column)).ToString().ReplaceLineEndings(" ");
            // A column with a fair share of numbers is refused at its first bad cell, rather than left out.
            kinds[column] = KindOf(data, column, textsPerValue: 9);
            bool unnamed = name.Length == 0 || name.StartsWith("Unnamed: ", StringComparison.Ordinal),
                leading = kinds.AsSpan(0, unnamed ? Math.Min(column, 50) : 0).IndexOfAnyExcept(ColumnKind.RowLabel) < 0;
            if (
                unnamed
                && (
                    kinds[column] == ColumnKind.Empty
                    || (names is not null && leading && kinds[column] != ColumnKind.Date)
                )
            )
                kinds[column] = ColumnKind.RowLabel;
            all[column] =
                name.Length > 0 ? name
                : names is not null && column == 0 ? "index"
                : "x" + column;
            while (name.Length == 0 && !taken.Add(all[column]))
                all[column] += "_";
        }
        return new(all, kinds, names is not null) { Units = units ?? [] };
    }

    [GeneratedRegex("^(([Gg]rand )?[Tt]otals?|TOTALS?|[Ss]um|SUM|Summe|Gesamt|Average):?$")]
    private static partial Regex Summary();

    [GeneratedRegex(@"\s{2,}|\t")]
    private static partial Regex WideGap();

    [GeneratedRegex(
        @"^([\[(].*[\])]|[-%°]|°[CF]|.{1,8}/.{1,8}|[mkµμuncMG]?(s|m|g|V|A|N|Pa|Hz|W|J|K|Nm|rad|bar|L|l)"
            + @"|sec|seconds?|min|h|deg|degC|degrees?|radians?|rpm|psi|units?|a\.u\.|none|id)$"
    )]
    private static partial Regex Unit();

    /// <summary>A row that is not empty, without its trailing empty cells.</summary>
    private sealed record Row(string[] Cells, long Line, bool Marked, bool HasValue, string? Text)
    {
        public string this[int column] => column < Cells.Length ? Cells[column] : "";
    }
}
