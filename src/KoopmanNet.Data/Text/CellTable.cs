namespace KoopmanNet.Data;

/// <summary>A table whose cells are text.</summary>
internal sealed class CellTable(CellSource source, TableHead head, ReadOptions options, Notes notes) : Table
{
    private readonly LineNumbers lines = new(source.RowWord, source.Name);
    private readonly NumberCells numbers = new(source, head, options, notes);
    private readonly Dictionary<int, DateCells> dates = [];

    public override Header Header => head.Header;

    public override long ExpectedRows => head.IsWholeFile ? head.Data.Length : source.ExpectedRows;

    public static Table Open(CellSource source, ReadOptions options, Notes notes)
    {
        var head = new TableHead(source, options, notes);
        var table = new CellTable(source, head, options, notes) { Name = source.Name, RunName = source.RunName };
        // A file with a model's names in its header was not saved the way that the training data was.
        bool hasModelsNames =
            options.Model is { } model && head.Header.HasNames && head.Header.Find(model.States[0]).Count > 0;
        if (options.SnapshotsAreColumns == true && !hasModelsNames)
            return TransposedText.Of(table, head.Data[0][0]);
        return table;
    }

    public override double[] Sample(int column) =>
        [.. head.Data.Select(row => numbers.Peek(row.ElementAtOrDefault(column))).Where(double.IsFinite)];

    public override DateAxis? Dates(int column) => DateCellsOf(column)?.Axis;

    public override Func<long, string> Locator() => lines.Locate;

    public override IEnumerable<RowBlock> Read(Roles roles, RunLabels labels)
    {
        int capacity = head.IsWholeFile ? Math.Min(head.Data.Length + 1, roles.BlockRows) : roles.BlockRows;
        int neededCells = NeededCells(roles);
        var index = roles.Time is { } time ? DateCellsOf(time) : null;
        index?.Axis.Rewind();
        var fraction = FractionOfIndex(roles);
        // What is skipped is counted once, by the reading that takes the values.
        var rowNotes = roles.Values.Length > 0 ? notes : new Notes();
        bool emptyRowsMatter = roles is { Time: null, Run: null } && options.RunLength is null;
        var block = new RowBlock(roles, 0, capacity) { Count = 0 };
        foreach (var cells in new DataRows(source, head).Read(rowNotes, emptyRowsMatter))
        {
            if (block.Count == capacity)
            {
                yield return block;
                block = new(roles, block.First + capacity, capacity) { Count = 0 };
            }
            lines.Add(block.First + block.Count, cells.Line);
            if (cells.Count != Header.Width)
                CheckWidth(cells, neededCells);
            AddRow(block, cells, roles, index, labels);
            if (fraction is var (column, unit))
                block.Times![block.Count - 1] += unit.ToBase(numbers.Read(cells, column));
        }
        if (block.Count > 0)
            yield return block;
    }

    private void AddRow(RowBlock block, CellReader cells, Roles roles, DateCells? index, RunLabels labels)
    {
        int row = block.Count;
        var values = block.Values.Row(row);
        for (int i = 0; i < values.Length; i++)
            values[i] = numbers.Read(cells, roles.Values[i]);
        if (roles.Time is { } time)
            block.Times![row] = index is null ? numbers.Read(cells, time) : index.Read(cells);
        if (roles.Run is { } run)
            block.Runs![row] = labels.Number(CsvOutput.Unescape(cells[run]));
        block.Count++;
    }

    /// <summary>It counts where the index is said to be in seconds or dates, and the column has no role.</summary>
    private (int Column, Unit Unit)? FractionOfIndex(Roles roles)
    {
        bool isSeconds = options is { TimeUnit: "s" } or { TimeUnit: null, Calendar: CalendarKind.Dates };
        var fraction = isSeconds && roles.Time is { } time ? TimeParts.Fraction(Header, time) : null;
        return fraction is { } found && !roles.Used.Contains(found.Column) ? found : null;
    }

    /// <summary>A row may leave out unused text at its end, unless white space hides which cell is absent.</summary>
    private int NeededCells(Roles roles)
    {
        bool isSpaced = source.Separator == LineSplitter.WhiteSpace;
        int last = isSpaced ? Header.Width - 1 : Array.LastIndexOf(Header.Kinds, ColumnKind.Number);
        return roles.Values.Concat([roles.Time ?? 0, roles.Run ?? 0, last]).Max() + 1;
    }

    private void CheckWidth(CellReader cells, int needed)
    {
        int filled = cells.Count;
        while (filled > Header.Width && cells[filled - 1].IsEmpty)
            filled--;
        // In a sheet, a note beside the table cannot have moved any cell.
        if (filled >= needed && (filled <= Header.Width || source.IsSheet))
            return;
        string advice =
            filled < needed
                ? "Complete the row, with NaN for a missing value, or remove it if the file was cut short. "
                    + "If it reports an event, set data.skip_events to true."
                : "Remove the extra cells; a cell with the separator in it, such as a decimal comma, needs quotes.";
        throw new KoopmanException(
            $"There are {filled} cells at {source.Place(cells.Line)}, but {Header.Width} columns. {advice}"
        );
    }

    private DateCells? DateCellsOf(int column)
    {
        bool expectsDates = options.Calendar is not null || options.Model?.TimeOrigin is not null;
        bool numbersAreDates =
            expectsDates
            && options.TimeUnit is null
            && (TimeParts.OfDate(Header, column) > 0 || CompactDates.Match(Sample(column)));
        if (Header.Kinds[column] != ColumnKind.Date && !numbersAreDates)
            return null;
        if (!dates.ContainsKey(column))
            dates[column] = new(source, head, column, options, notes);
        return dates[column];
    }
}
