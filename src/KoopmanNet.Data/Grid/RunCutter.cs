namespace KoopmanNet.Data;

/// <summary>Thins the ordered rows of a run, and cuts them into pieces at missing values.</summary>
internal sealed class RunCutter(TableReading reading, MissingCells missing, PieceBuilder builder)
{
    /// <summary>One row in this many is kept.</summary>
    public int Every { get; set; } = reading.Options.Every;

    /// <summary>Adds the pieces of some rows to a list.</summary>
    /// <param name="group">The rows, which are overwritten.</param>
    /// <param name="keepGaps">Leaves a gap in the index at a missing value, rather than starting a new piece.</param>
    /// <param name="pieces">Takes the pieces.</param>
    public void Cut(RunRows group, bool keepGaps, List<RunPiece> pieces)
    {
        var (run, store, _) = group;
        var rows = group.Rows.Span;
        // Recorded inputs may end in an empty row, since the last one acts on nothing.
        while (missing.AreRefused && rows.Length > 1 && missing.Find(store, rows[^1]) is not null)
            rows = rows[..^1];
        // The piece at hand is rows[start..end]. Steps place its rows on the axis of a table with no index.
        int start = 0;
        int end = 0;
        long firstStep = 0;
        List<long>? steps = keepGaps && reading.Roles.Time is null ? [] : null;
        for (int i = 0; i < rows.Length; i++)
        {
            long seen = run.RowsSeen;
            run.RowsSeen++;
            if (Every > 1 && seen % Every != 0)
                continue;
            int row = rows[i];
            var gap = FindAndCountMissing(run, store, row);

            // A row that lacks only inputs can still end a piece, since the input of a last row acts on nothing.
            if (gap is null || (gap.Value.IsInput && (!keepGaps || i + Every >= rows.Length)))
            {
                if (start == end)
                    firstStep = seen / Every;
                steps?.Add(seen / Every);
                rows[end] = row;
                end++;
            }
            if (gap is not null && !keepGaps)
            {
                reading.Options.Suspects?.Splits += start < end ? 1 : 0;
                AddPiece();
                start = end;
                run.IsOpen = false;
            }
        }
        AddPiece();

        void AddPiece()
        {
            if (start < end)
                pieces.Add(builder.Build(group with { Rows = group.Rows[start..end] }, firstStep, steps));
        }
    }

    private MissingCell? FindAndCountMissing(RunProgress run, RowStore store, int row)
    {
        if (run.EmptyInput is { } earlier)
        {
            missing.Count(store, earlier.Row, earlier.Column);
            run.EmptyInput = null;
        }
        var gap = missing.Find(store, row);
        if (gap is { IsInput: true } input)
            run.EmptyInput = (store.First + row, input.Column);
        else if (gap is { } other)
            missing.Count(store, store.First + row, other.Column);
        return gap;
    }
}
