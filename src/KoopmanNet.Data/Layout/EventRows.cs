namespace KoopmanNet.Data;

/// <summary>
/// Tells the rows in which a logger reports an event, such as "door opened", from its rows of readings. They have
/// words and no reading. A row with a word in place of every reading is none: it is a header, or a failed scan.
/// </summary>
internal sealed class EventRows
{
    private readonly ReadOptions options;
    private readonly bool[] holdsReadings;
    private readonly int readingColumns;
    private readonly bool areSkipped;

    public EventRows(Header header, ReadOptions options)
    {
        this.options = options;
        int? time = TimeColumn(header, options);
        // A column before a leading time counts the rows, also those of events.
        bool IsBookkeeping(int column) => column == time || (column == 0 && time == 1 && header.Width > 2);

        var columns = Enumerable.Range(0, header.Width);
        holdsReadings = [.. columns.Select(column => header.HoldsValues(column) && !IsBookkeeping(column))];
        readingColumns = holdsReadings.Count(holds => holds);
        // Without times, a line of text could as well end a run, so that init does not guess.
        areSkipped = options.SkipEvents ?? (options.Suspects is not null && time is not null);
    }

    /// <summary>Whether a row is an event that is to be skipped.</summary>
    public bool Skips(CellReader cells)
    {
        if (!areSkipped)
            return false;
        bool hasWords = false;
        int wordsForReadings = 0;
        for (int column = 0; column < cells.Count; column++)
        {
            var cell = cells[column];
            if (NumberText.IsMissing(cell))
                continue;
            bool isReadingColumn = column < holdsReadings.Length && holdsReadings[column];
            if (isReadingColumn && IsMeantAsReading(cell))
                return false;
            hasWords |= !CellText.IsValue(cell);
            wordsForReadings += isReadingColumn ? 1 : 0;
        }
        return hasWords && wordsForReadings < Math.Min(2, readingColumns);
    }

    /// <summary>Counts some rows that were skipped, from a place on.</summary>
    public void Note(Notes notes, string text, string place, long rows)
    {
        options.Suspects?.HasEvents = true;
        notes.Count(
            "event rows",
            count =>
                $"Skipped {Wording.Count(count, "row")} with text and no reading, "
                + $"the first {Wording.Quote(text)} at {place}.",
            rows
        );
    }

    private static int? TimeColumn(Header header, ReadOptions options)
    {
        if (options.Time is not null && header.Find(options.Time) is [var named])
            return named;
        bool LooksLikeTime(int column) =>
            header.Kinds[column] == ColumnKind.Date || LookAlikes.IsTimeName(header.Names[column]);

        var first = Enumerable.Range(0, Math.Min(header.Width, LookAlikes.MostColumns));
        return header.OwnIndex ?? first.Where(LooksLikeTime).Select(column => (int?)column).FirstOrDefault();
    }

    /// <summary>A mistyped number counts too, so that its row is refused.</summary>
    private bool IsMeantAsReading(ReadOnlySpan<char> cell)
    {
        if (NumberText.IsNumber(cell) || SwitchWords.Value(cell) is not null || Unit.After(cell, out _) is not null)
            return true;
        bool isMistypedNumber = cell.TrimStart("+-.") is [var first, ..] && char.IsDigit(first) && !cell.Contains(' ');
        var missingWords = options.MissingWords ?? [];
        return isMistypedNumber || missingWords.Contains(cell.ToString(), StringComparer.OrdinalIgnoreCase);
    }
}
