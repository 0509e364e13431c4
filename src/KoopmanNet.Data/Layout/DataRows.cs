namespace KoopmanNet.Data;

/// <summary>Finds the rows of data among empty rows, comments, repeated headers and closing remarks.</summary>
internal sealed class DataRows(CellSource source, TableHead head)
{
    private readonly Header header = head.Header;

    // A number in this column settles most rows at a glance.
    private readonly int probe = Math.Max(0, Array.LastIndexOf(head.Header.Kinds, ColumnKind.Number));

    private enum RowKind
    {
        Data,
        Comment,
        Empty,
        Header,
        Words,

        /// <summary>A row with a time, words and no reading, which is skipped.</summary>
        Event,
    }

    /// <summary>The reader, at each row of data in turn.</summary>
    /// <param name="notes">Takes what is skipped.</param>
    /// <param name="emptyRowsMatter">Whether an empty row could be a missing sample or the end of a run.</param>
    public IEnumerable<CellReader> Read(Notes notes, bool emptyRowsMatter)
    {
        using var cells = source.Open();
        long firstEmpty = 0;
        long emptyRows = 0;
        // The rows of text since the last row of data: the first, and how many if all are events.
        (long Line, string Text)? remark = null;
        long? events = 0;
        while (cells.Next())
        {
            if (cells.Line < head.FirstLine)
                continue;
            switch (KindOf(cells))
            {
                case RowKind.Data:
                    if (remark is var (line, text))
                        head.Events.Note(notes, text, source.Place(line), events ?? throw RemarkWithinData(line, text));
                    remark = null;
                    events = 0;
                    if (emptyRows > 0 && emptyRowsMatter)
                        NoteEmptyRows(notes, firstEmpty, emptyRows);
                    emptyRows = 0;
                    yield return cells;
                    break;
                case RowKind.Empty:
                    firstEmpty = emptyRows == 0 ? cells.Line : firstEmpty;
                    emptyRows++;
                    break;
                case RowKind.Header:
                    NoteRepeatedHeader(notes, cells.Line);
                    break;
                case RowKind.Words:
                    remark ??= (cells.Line, cells[0].ToString());
                    events = head.Events.Skips(cells) ? events + 1 : null;
                    break;
                case RowKind.Event:
                    head.Events.Note(notes, string.Join(',', cells.ToArray()), source.Place(cells.Line), rows: 1);
                    break;
            }
        }
        if (remark is { } closing)
        {
            notes.Add(
                "footer",
                $"The text under the data of {source.Name} is skipped, "
                    + $"from {Wording.Quote(closing.Text)} at {source.RowWord} {closing.Line}."
            );
        }
    }

    private RowKind KindOf(CellReader cells)
    {
        bool hasNumber = probe < cells.Count && cells[probe] is [.., >= '0' and <= '9'] and [<= '9', ..];
        if (cells.IsComment)
        {
            bool startsWithId = hasNumber && header.Kinds[0] == ColumnKind.Text && cells.Count >= header.Width;
            if (!startsWithId)
                return RowKind.Comment;
        }
        if (cells.Count > 1 && CellText.IsSummary(cells[0]) && !cells[0].SequenceEqual(head.NameCells.FirstOrDefault()))
            return RowKind.Words;
        if (hasNumber)
            return RowKind.Data;
        var kind = KindByEveryCell(cells);
        return kind == RowKind.Data && head.Events.Skips(cells) ? RowKind.Event : kind;
    }

    private RowKind KindByEveryCell(CellReader cells)
    {
        bool isFilled = false;
        bool hasWords = false;
        bool isNames = head.NameCells.Length > 0 && cells.Count >= head.NameCells.Length;
        bool isUnits = header.Units.Length > 0;
        for (int column = 0; column < cells.Count; column++)
        {
            var cell = cells[column];
            isNames &= cell.SequenceEqual(head.NameCells.ElementAtOrDefault(column));
            isUnits &= cell.SequenceEqual(header.Units.ElementAtOrDefault(column));
            if (!isNames && !isUnits && IsMeantAsValue(cell))
                return RowKind.Data;
            isFilled |= !cell.IsEmpty;
            hasWords |= !NumberText.IsMissing(cell);
        }
        if (isNames || isUnits)
            return RowKind.Header;
        if (hasWords && header.Width > 1)
            return RowKind.Words;
        // pandas writes a missing value in a single column as "".
        return isFilled || (header.Width == 1 && cells.Text is "\"\"") ? RowKind.Data : RowKind.Empty;
    }

    /// <summary>A mistyped number or a spreadsheet's error counts too, so that its row is refused.</summary>
    private static bool IsMeantAsValue(ReadOnlySpan<char> cell) =>
        CellText.IsValue(cell) || (cell is [>= '0' and <= '9' or '#', ..] && !cell.Contains(' '));

    private KoopmanException RemarkWithinData(long line, string text) =>
        new(
            $"{Wording.Quote(text)} at {source.Place(line)}, {header.Describe(0)}, "
                + "starts a row of text or sums in the middle of the data. Correct the row, or start it with #. "
                + "If such rows report events, set data.skip_events to true."
        );

    private void NoteRepeatedHeader(Notes notes, long line) =>
        notes.Count("repeated", count =>
            $"Skipped {Wording.Count(count, "repeated header")} within the data, the first at {source.Place(line)}. "
            + "If each starts a new run, set data.trajectory or data.run_length."
        );

    private void NoteEmptyRows(Notes notes, long line, long rows) =>
        notes.Count(
            "empty",
            count =>
                $"Skipped {Wording.Count(count, "empty row")} within the data, the first at {source.Place(line)}. "
                + "The rows on each side are taken as one step apart. "
                + "For a missing sample write NaN, and for a new run set data.trajectory.",
            rows
        );
}
