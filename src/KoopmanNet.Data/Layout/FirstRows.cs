namespace KoopmanNet.Data;

/// <summary>A row that is not empty, without its trailing empty cells.</summary>
/// <param name="Cells">The cells.</param>
/// <param name="Line">The line, or the row of the sheet, counted from 1.</param>
/// <param name="IsComment">Whether it starts with #, % or //.</param>
/// <param name="HasValue">Whether any cell is a number or a date.</param>
/// <param name="Text">The whole line. A sheet has none.</param>
internal sealed record TextRow(string[] Cells, long Line, bool IsComment, bool HasValue, string? Text)
{
    public bool CouldBeData => HasValue && !IsComment;

    public string this[int column] => column < Cells.Length ? Cells[column] : "";
}

/// <summary>The first rows of a text file or a sheet, and the shape of the data that they lead up to.</summary>
internal sealed class FirstRows
{
    /// <summary>The data must start within this many lines.</summary>
    public const int MostLines = 100_000;

    private const int WantedDataRows = 200;

    // Wide rows are fewer, so that they take little memory, but a few are needed however wide they are.
    private const int FewestDataRows = 4;
    private const int WantedCells = 1 << 18;
    private const int MostCells = 1 << 25;

    public FirstRows(CellSource source)
    {
        Source = source;
        IsWholeFile = Load();
        // Run ids such as #1 start every row as a comment does.
        if (!Rows.Any(row => row.CouldBeData))
            Rows = [.. Rows.Select(row => row with { IsComment = row.IsComment && !StartsWithId(row.Cells) })];

        TextRow[] body = [.. Rows.Where(row => row.CouldBeData)];
        if (body.Length == 0)
            throw NoNumbers();
        // Settings above the header may hold numbers too, so the later half gives the shape.
        body = body[(body.Length / 2)..];
        Width = body.CountBy(row => row.Cells.Length).MaxBy(pair => (pair.Value, pair.Key)).Key;
        ReadLimits.RequireChannels(Width, source.Name);
        ValueColumns =
        [
            .. Enumerable
                .Range(0, Width)
                .Where(column =>
                    ColumnKinds.Of(body, column, textsPerValue: 1) is ColumnKind.Number or ColumnKind.Date
                ),
        ];
    }

    public CellSource Source { get; }

    public List<TextRow> Rows { get; } = [];

    public bool IsWholeFile { get; }

    /// <summary>The usual number of cells in a row of data.</summary>
    public int Width { get; }

    /// <summary>The columns in which the data has numbers or dates.</summary>
    public int[] ValueColumns { get; }

    /// <summary>In how many of the <see cref="ValueColumns"/> a row has a number or a date.</summary>
    public int CountValues(TextRow row) => ValueColumns.Count(column => CellText.IsValue(row[column]));

    /// <summary>Whether a row that is no comment has words, and little else, where the data has numbers.</summary>
    public bool IsWords(TextRow row) =>
        !row.IsComment
        && CountValues(row) == 0
        && ValueColumns.Count(column => !NumberText.IsMissing(row[column])) >= Math.Max(1, ValueColumns.Length - 1);

    /// <summary>The first row of sound data that is not a setting above the header, such as "rate,100".</summary>
    public int FindData()
    {
        int first = Rows.FindIndex(row => IsSoundData(row) && 2 * CountValues(row) > ValueColumns.Length);
        if (first < 0)
            first = Rows.FindIndex(row => row.CouldBeData);

        // Where the data starts with a column of text, a setting looks like data. The header then comes after it.
        int words = Rows.FindIndex(first, IsWords);
        bool areSettings =
            words > 0
            && ValueColumns[0] > 0
            && !Rows.Take(first).Any(IsWords)
            && Rows.Skip(words).Count(IsSoundData) > words - first;
        return areSettings ? Rows.FindIndex(words, IsSoundData) : first;
    }

    private static bool StartsWithId(string[] cells) =>
        cells is [{ Length: > 1 } id, _, ..] && !id.Contains(' ') && cells.Skip(1).All(cell => CellText.IsValue(cell));

    private bool IsSoundData(TextRow row) =>
        !row.IsComment
        && CountValues(row) > 0
        && ValueColumns.All(column => CellText.IsValue(row[column]) || NumberText.IsMissing(row[column]));

    /// <summary>Fills <see cref="Rows"/>, and returns whether the file ended.</summary>
    private bool Load()
    {
        using var reader = Source.Open();
        int dataRows = 0;
        long cells = 0;
        while (dataRows < WantedDataRows && reader.Line < MostLines)
        {
            if (cells >= (dataRows < FewestDataRows ? MostCells : WantedCells))
                break;
            if (!reader.Next())
                return true;
            string[] row = CellText.WithoutEmptyEnd(reader.ToArray());
            if (row.Length == 0 || (reader.Line == 1 && Separators.Declared(reader.Text) is not null))
                continue;
            bool hasValue = !CellText.IsSummary(row[0]) && row.Any(cell => CellText.IsValue(cell));
            string? text = reader.Text.IsEmpty ? null : reader.Text.ToString();
            Rows.Add(new(row, reader.Line, reader.IsComment, hasValue, text));
            dataRows += Rows[^1].CouldBeData ? 1 : 0;
            cells += row.Length;
        }
        return false;
    }

    private KoopmanException NoNumbers()
    {
        string fault =
            Rows.Count == 0
                ? "is empty"
                : $"has no rows of numbers: it starts {Wording.Quote(string.Join(',', Rows[0].Cells))}";
        return new($"{Source.Name} {fault}. Check that it is the file that you mean.");
    }
}
