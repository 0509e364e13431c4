namespace KoopmanNet.Data;

/// <summary>The top of a text file or a sheet: its columns, and where its data starts.</summary>
internal sealed class TableHead
{
    // A column with a fair share of numbers is refused at its first bad cell, rather than left out.
    private const int TextsPerValue = 9;

    private const int MostRowLabelColumns = 50;

    public TableHead(CellSource source, ReadOptions options, Notes notes)
    {
        var first = new FirstRows(source);
        var found = new HeaderSearch(first, options, notes).Find();
        TextRow[] data = [.. first.Rows.Skip(found.DataStart).Where(row => row.CouldBeData)];
        IsWholeFile = first.IsWholeFile;
        FirstLine = first.Rows[found.DataStart].Line;
        Data = [.. data.Select(row => row.Cells)];
        NameCells = found.Names ?? [];
        Header = WithWordsAndUnits(Columns(found.Names, first.Width, data), data) with
        {
            Units = found.Units?.Cells ?? [],
            OwnIndex = source.OwnIndex,
            StatedStep = StatedStep.Find(first.Rows.Take(found.DataStart)),
        };
        Events = new(Header, options);
        NoteTitles(first, found, notes);
    }

    public Header Header { get; }

    public EventRows Events { get; }

    /// <summary>The header as it is written, to know it when it comes again.</summary>
    public string[] NameCells { get; }

    /// <summary>The line of the first row of data.</summary>
    public long FirstLine { get; }

    /// <summary>The first rows of data.</summary>
    public string[][] Data { get; }

    /// <summary>Whether <see cref="Data"/> is all that there is.</summary>
    public bool IsWholeFile { get; }

    private static Header Columns(string[]? written, int width, TextRow[] data)
    {
        int count = Math.Max(width, written?.Length ?? 0);
        var names = new string[count];
        var kinds = new ColumnKind[count];
        var taken = written?.ToHashSet() ?? [];
        for (int column = 0; column < count; column++)
        {
            string name = CsvOutput.Unescape(written?.ElementAtOrDefault(column)).ToString().ReplaceLineEndings(" ");
            var kind = ColumnKinds.Of(data, column, TextsPerValue);
            if (name.Length == 0 || name.StartsWith("Unnamed: ", StringComparison.Ordinal))
            {
                var before = kinds.AsSpan(0, Math.Min(column, MostRowLabelColumns));
                bool leads = written is not null && before.IndexOfAnyExcept(ColumnKind.RowLabel) < 0;
                if (kind == ColumnKind.Empty || (leads && kind != ColumnKind.Date))
                    kind = ColumnKind.RowLabel;
            }
            kinds[column] = kind;
            string fallback = written is not null && column == 0 ? "index" : "x" + column;
            names[column] = name.Length > 0 ? name : Reserve(fallback, taken);
        }
        return new(names, kinds, HasNames: written is not null);
    }

    /// <summary>Finds the columns of text that can be read as numbers all the same.</summary>
    private static Header WithWordsAndUnits(Header header, TextRow[] data)
    {
        for (int column = 0; column < header.Width; column++)
        {
            if (header.Kinds[column] is not (ColumnKind.Text or ColumnKind.Date))
                continue;
            // "2 days" is a stamp too, but "0.5 days" is not.
            bool areStamps = data.All(row => Stamp.Parse(row[column]) is not null || NumberText.IsMissing(row[column]));
            if (areStamps)
                continue;
            if (ColumnKinds.CellUnit(data, column) is { } unit)
            {
                header.Kinds[column] = ColumnKind.Text;
                header.CellUnits[column] = unit;
            }
            else if (ColumnKinds.IsSwitch(data, column))
            {
                header.Switches.Add(column);
            }
        }
        return header;
    }

    private static string Reserve(string name, HashSet<string> taken)
    {
        while (taken.Contains(name))
            name += "_";
        taken.Add(name);
        return name;
    }

    private void NoteTitles(FirstRows first, FoundHeader found, Notes notes)
    {
        var above = first.Rows.Take(found.DataStart);
        TextRow[] titles = [.. above.Where(row => !row.IsComment && row != found.Row && row != found.Units)];
        if (titles.Length == 0)
            return;
        string word = first.Source.RowWord;
        string header = found.Row is null ? "with no header" : $"under the header at {word} {found.Row.Line}";
        notes.Add(
            "title",
            $"{first.Source.Name} has {Wording.Count(titles.Length, word)} of other text above its data, "
                + $"from {Wording.Quote(titles[0].Cells.First(cell => cell.Length > 0))}. "
                + $"The data is taken to start at {word} {FirstLine}, {header}."
        );
    }
}
