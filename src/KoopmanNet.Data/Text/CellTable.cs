namespace KoopmanNet.Data;

/// <summary>A table whose cells are text.</summary>
internal sealed class CellTable : Table
{
    private readonly CellSource source;
    private readonly TableHead head;
    private readonly ReadOptions options;
    private readonly Notes notes;

    // The rows at which the distance from row number to line number changes.
    private readonly List<(long Row, long Line)> jumps = [];
    private DateAxis? dates;
    private char? mark;
    private bool groupingNoted;

    private CellTable(CellSource source, TableHead head, ReadOptions options, Notes notes)
    {
        (this.source, this.head, this.options, this.notes) = (source, head, options, notes);
        mark = NumberText.ProvenMark(
            head.Data.SelectMany(row =>
                row.Where((_, column) => Header.Kinds.ElementAtOrDefault(column) != ColumnKind.Text)
            )
        );
        mark ??= source.Separator is ',' or '\0' ? '.' : null;
    }

    public override Header Header => head.Header;

    public override long ExpectedRows => head.IsWholeFile ? head.Data.Length : source.ExpectedRows;

    public static Table Open(CellSource source, ReadOptions options, Notes notes)
    {
        var table = new CellTable(source, new(source, options, notes), options, notes)
        {
            Name = source.Name,
            RunName = source.RunName,
        };
        // A file for a model that has the model's names in its header was not saved the way the training data was.
        bool named =
            options.Model is { } model && table.Header.HasNames && table.Header.Find(model.States[0]).Count > 0;
        return options.SnapshotsAreColumns == true && !named ? table.Transposed() : table;
    }

    public override double[] Sample(int column) =>
        [
            .. head
                .Data.Select(row =>
                    NumberText.TryParse(row.ElementAtOrDefault(column), mark ?? ',', out double value)
                        ? value
                        : double.NaN
                )
                .Where(double.IsFinite),
        ];

    public override string? TimeUnit(int column) => Dates(column)?.Unit ?? base.TimeUnit(column);

    public override Func<long, string> Locator() => Locator(jumps, source.RowWord, Name);

    public override IEnumerable<RowBlock> Read(Roles roles, RunLabels labels)
    {
        jumps.Clear();
        int capacity = head.IsWholeFile ? Math.Min(head.Data.Length + 1, roles.BlockRows) : roles.BlockRows;
        // A short row may leave out unused columns at its end, except where white space hides which cell is absent.
        int last =
            source.Separator == LineSplitter.WhiteSpace
                ? Header.Width - 1
                : Array.LastIndexOf(Header.Kinds, ColumnKind.Number);
        int needed = roles.Values.Concat([roles.Time ?? 0, roles.Run ?? 0, last]).Max() + 1;
        var axis = roles.Time is { } index ? Dates(index) : null;
        var block = new RowBlock(roles, 0, capacity) { Count = 0 };
        foreach (var cells in DataRows(roles))
        {
            if (block.Count == capacity)
            {
                yield return block;
                block = new(roles, block.First + capacity, capacity) { Count = 0 };
            }
            long row = block.First + block.Count;
            if (jumps.Count == 0 || cells.Line - jumps[^1].Line != row - jumps[^1].Row)
                jumps.Add((row, cells.Line));
            if (cells.Count != Header.Width)
                CheckWidth(cells, needed);
            var values = block.Values.Row(block.Count);
            for (int i = 0; i < values.Length; i++)
                values[i] = Number(cells, roles.Values[i]);
            block
                .Times
                ?[block.Count] = axis is null ? Number(cells, roles.Time!.Value) : Date(cells, roles.Time!.Value, axis);
            block.Runs?[block.Count] = labels.Number(CsvOutput.Unguard(cells[roles.Run!.Value]));
            block.Count++;
        }
        if (block.Count > 0)
            yield return block;
    }

    /// <summary>Each row is a channel, and a first column of text names them.</summary>
    private ArrayTable Transposed()
    {
        bool named = Header.Kinds[0] is ColumnKind.Text or ColumnKind.RowLabel && !NumberText.IsNumber(head.Data[0][0]);
        int[] snapshots =
        [
            .. Enumerable
                .Range(0, Header.Width)
                .Where(column => Header.Kinds[column] != ColumnKind.RowLabel && (column > 0 || !named)),
        ];
        ReadLimits.RequireMemory(24.0 * ExpectedRows * snapshots.Length, Name);
        var labels = new RunLabels();
        List<RowBlock> blocks = [.. Read(new(null, named ? 0 : null, snapshots, []), labels)];
        var rows = new RowStore(blocks);
        ReadLimits.RequireChannels(rows.Count, Name);
        string[] names =
        [
            .. Enumerable.Range(0, rows.Count).Select(row => (named ? labels.Find(rows.Run(row)) : null) ?? "x" + row),
        ];
        var numbers = new ArrayElements(
            (offset, target) =>
                rows.Values((int)(offset / snapshots.Length))
                    .Slice((int)(offset % snapshots.Length), target.Length)
                    .CopyTo(target)
        );
        var slice = new ArraySlice(
            numbers,
            0,
            snapshots.Length,
            rows.Count,
            RowStride: 1,
            ColumnStride: snapshots.Length
        );
        return new([slice], new(names, new ColumnKind[names.Length], named))
        {
            Name = Name,
            RunName = RunName,
            RowWord = "snapshot",
        };
    }

    private static Func<long, string> Locator(List<(long Row, long Line)> jumps, string word, string name) =>
        row =>
        {
            var (first, line) = jumps.FindLast(jump => jump.Row <= row);
            return $"{word} {line + row - first} of {name}";
        };

    /// <summary>The reader at each row of data, past empty rows, comments, repeated headers and closing remarks.</summary>
    private IEnumerable<CellReader> DataRows(Roles? roles)
    {
        using var cells = source.Open();
        int probe = Math.Max(0, Array.LastIndexOf(Header.Kinds, ColumnKind.Number));
        long firstEmpty = 0,
            empty = 0;
        (long Line, string Text)? remark = null;
        while (cells.Next())
        {
            if (cells.Line < head.FirstLine)
                continue;
            bool isNumber = probe < cells.Count && cells[probe] is [.., >= '0' and <= '9'] and [<= '9', ..];
            if (cells.IsMarked && !(isNumber && Header.Kinds[0] == ColumnKind.Text && cells.Count >= Header.Width))
                continue;
            bool sums =
                cells.Count > 1
                && TableHead.IsSummary(cells[0])
                && !cells[0].SequenceEqual(head.NameCells.FirstOrDefault());
            switch (
                sums ? RowKind.Words
                : isNumber ? RowKind.Data
                : Classify(cells)
            )
            {
                case RowKind.Empty:
                    (firstEmpty, empty) = (empty == 0 ? cells.Line : firstEmpty, empty + 1);
                    continue;
                case RowKind.Header when roles is not null:
                    Note(
                        "repeated",
                        cells.Line,
                        1,
                        "repeated header",
                        "If each starts a new run, set data.trajectory or data.run_length."
                    );
                    continue;
                case RowKind.Words:
                    remark ??= (cells.Line, cells[0].ToString());
                    continue;
                case RowKind.Header:
                    continue;
            }
            if (remark is { } words)
                throw new KoopmanException(
                    $"{Wording.Quote(words.Text)} at {source.RowWord} {words.Line} of {Name}, {Header.Describe(0)}, "
                        + "starts a row of text or sums in the middle of the data. Correct the row, or start it with #."
                );
            if (empty > 0 && roles is { Time: null, Run: null } && options.RunLength is null)
                Note(
                    "empty",
                    firstEmpty,
                    empty,
                    "empty row",
                    "The rows on each side are taken as one step apart. For a missing sample write NaN, and for a new run set data.trajectory."
                );
            empty = 0;
            yield return cells;
        }
        if (remark is { } closing && roles is not null)
            notes.Add(
                "footer",
                $"The text under the data of {Name} is skipped, from {Wording.Quote(closing.Text)} at {source.RowWord} {closing.Line}."
            );
    }

    private void Note(string kind, long line, long rows, string what, string mend) =>
        notes.Count(
            kind,
            count =>
                $"Skipped {Wording.Count(count, what)} within the data, the first at {source.RowWord} {line} of {Name}. {mend}",
            rows
        );

    private RowKind Classify(CellReader cells)
    {
        bool filled = false,
            words = false,
            header = head.NameCells.Length > 0 && cells.Count >= head.NameCells.Length,
            units = Header.Units.Length > 0;
        for (int column = 0; column < cells.Count; column++)
        {
            var cell = cells[column];
            header &= cell.SequenceEqual(head.NameCells.ElementAtOrDefault(column));
            units &= cell.SequenceEqual(Header.Units.ElementAtOrDefault(column));
            if (
                !header
                && !units
                && (TableHead.IsValue(cell) || (cell is [>= '0' and <= '9' or '#', ..] && !cell.Contains(' ')))
            )
                return RowKind.Data;
            (filled, words) = (filled || !cell.IsEmpty, words || !NumberText.IsMissing(cell));
        }
        if (header || units)
            return RowKind.Header;
        if (words && Header.Width > 1)
            return RowKind.Words;
        // pandas writes a missing value in a single column as "".
        return filled || (Header.Width == 1 && cells.Text is "\"\"") ? RowKind.Data : RowKind.Empty;
    }

    private void CheckWidth(CellReader cells, int needed)
    {
        int filled = cells.Count;
        while (filled > Header.Width && cells[filled - 1].IsEmpty)
            filled--;
        if (filled >= needed && (filled <= Header.Width || source.Separator == 0))
            return;
        throw new KoopmanException(
            $"There are {filled} cells at {source.RowWord} {cells.Line} of {Name}, but {Header.Width} columns. "
                + (
                    filled < needed
                        ? "Complete the row, with NaN for a missing value, or remove it if the file was cut short."
                        : "Remove the extra cells; a cell with the separator in it, such as a decimal comma, needs quotes."
                )
        );
    }

    private double Number(CellReader cells, int column) =>
        mark is { } known && NumberText.TryPlain(cells[column], known, out double value)
            ? value
            : UnusualNumber(cells, column);

    private double UnusualNumber(CellReader cells, int column)
    {
        var cell = cells[column];
        if (NumberText.IsMissing(cell))
            return double.NaN;
        bool doubtful =
            cell.ContainsAny('.', ',')
            && NumberText.TryParse(cell, '.', out _)
            && NumberText.TryParse(cell, ',', out _);
        // The first rows held only whole numbers, or only the like of 1,234.
        if (mark is null && cell.ContainsAny('.', ','))
        {
            mark = cell[cell.LastIndexOfAny('.', ',')];
            doubtful &= mark == ',' != (source.Separator == ';');
        }
        if (NumberText.TryParse(cell, mark ?? '.', out double value))
        {
            if (doubtful && !groupingNoted)
                notes.Add(
                    "grouping",
                    $"{Place(cells, column)} is read as {value.ToString(System.Globalization.CultureInfo.InvariantCulture)}, "
                        + $"with '{mark}' as the decimal mark. If that is wrong, save the file with decimal points and no thousands separators."
                );
            groupingNoted |= doubtful;
            return value;
        }
        if (bool.TryParse(cell, out bool truth))
            return truth ? 1 : 0;
        throw new KoopmanException(
            $"{Place(cells, column)} is not a number{(NumberText.IsNumber(cell) ? $" with the decimal mark '{mark}' of the rest of the file" : "")}. "
                + "Correct it, or leave the cell empty to split the run there; data.states can leave the column out."
        );
    }

    private double Date(CellReader cells, int column, DateAxis axis) =>
        NumberText.IsMissing(cells[column])
            ? double.NaN
            : (StampOf(cells, column) is { } stamp ? axis.Next(stamp) : null)
                ?? throw new KoopmanException(
                    $"{Place(cells, column)} is not a date or time like the others. Correct it; 2024-01-31 13:45:00 is always understood."
                );

    /// <summary>A column of dates and a column of clock times after it are one index, whichever of them is named.</summary>
    private Stamp? StampOf(CellReader cells, int column)
    {
        Stamp? At(int at) =>
            at >= 0 && at < Math.Min(cells.Count, Header.Width) && Header.Kinds[at] == ColumnKind.Date
                ? Stamp.Parse(cells[at])
                : null;
        return At(column) switch
        {
            { ClockParts: 0 } date when At(column + 1) is { Year: 0 } clock => date with
            {
                Seconds = clock.Seconds,
                ClockParts = clock.ClockParts,
            },
            { Year: 0 } clock when At(column - 1) is { ClockParts: 0 } date => date with
            {
                Seconds = clock.Seconds,
                ClockParts = clock.ClockParts,
            },
            var stamp => stamp,
        };
    }

    private DateAxis? Dates(int column) =>
        Header.Kinds[column] != ColumnKind.Date
            ? null
            : dates ??= new(
                DataRows(null).Select(cells => StampOf(cells, column)).OfType<Stamp>(),
                $"{Header.Describe(column)} of {Name}",
                options,
                notes
            );

    private string Place(CellReader cells, int column) =>
        $"{Wording.Quote(cells[column])} at {source.RowWord} {cells.Line} of {Name}, {Header.Describe(column)},";

    private enum RowKind
    {
        Data,
        Empty,
        Header,
        Words,
    }
}
