namespace KoopmanNet.Data;

/// <summary>Reads a column of dates or clock times as the index.</summary>
internal sealed class DateCells
{
    private readonly CellSource source;
    private readonly Header header;
    private readonly int column;
    private readonly int parts;

    public DateCells(CellSource source, TableHead head, int column, ReadOptions options, Notes notes)
    {
        this.source = source;
        this.column = column;
        header = head.Header;
        parts = TimeParts.OfDate(header, column);
        var rows = new DataRows(source, head).Read(new Notes(), emptyRowsMatter: false);
        Axis = new(rows.Select(StampOf).OfType<Stamp>(), $"{header.Describe(column)} of {source.Name}", options, notes);
    }

    public DateAxis Axis { get; }

    /// <summary>The index of the next row, or NaN where it is missing.</summary>
    public double Read(CellReader cells)
    {
        if (NumberText.IsMissing(cells[column]))
            return double.NaN;
        double? time = StampOf(cells) is { } stamp ? Axis.Next(stamp) : null;
        return time
            ?? throw new KoopmanException(
                $"{source.Describe(cells, column, header)} is not a date or time like the others. "
                    + "Correct it; 2024-01-31 13:45:00 is always understood."
            );
    }

    /// <summary>A column of dates and a column of clock times after it are one index, whichever is named.</summary>
    private Stamp? StampOf(CellReader cells) =>
        StampAt(cells, column) switch
        {
            { ClockParts: 0 } date when StampAt(cells, column + 1) is { Year: 0 } clock => date.At(clock),
            { Year: 0 } clock when StampAt(cells, column - 1) is { ClockParts: 0 } date => date.At(clock),
            null when parts > 0 => TimeParts.Date(cells, column, parts),
            null when header.Kinds[column] == ColumnKind.Number && column < cells.Count => CompactDates.Parse(
                cells[column]
            ),
            var stamp => stamp,
        };

    private Stamp? StampAt(CellReader cells, int at)
    {
        bool holdsDates = at >= 0 && at < Math.Min(cells.Count, header.Width) && header.Kinds[at] == ColumnKind.Date;
        return holdsDates ? Stamp.Parse(cells[at]) : null;
    }
}
