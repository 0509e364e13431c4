namespace KoopmanNet.Data;

/// <summary>Takes the rows of one table through the last two stages of reading: cleaning, then the grid.</summary>
internal sealed class TableReader
{
    private readonly TableReading reading;
    private readonly RunLabels labels = new();
    private readonly RunGrouper grouper;
    private readonly RepeatedRows repeats;
    private readonly MissingCells missing;
    private readonly PieceBuilder builder;
    private readonly RunCutter cutter;
    private readonly CleanBlocks clean;
    private long rowsSeen;

    /// <summary>Prepares to read a table once.</summary>
    /// <param name="reading">The table.</param>
    /// <param name="prefix">What the names of the runs start with.</param>
    /// <param name="firstRun">The number, across the files, of the table's first run.</param>
    /// <param name="refusesMissing">Whether a missing value is refused, rather than cutting the run.</param>
    public TableReader(TableReading reading, string prefix, long firstRun, bool refusesMissing)
    {
        this.reading = reading;
        clean = new(reading, labels);
        grouper = new(reading);
        repeats = new(reading);
        missing = new(reading) { AreRefused = refusesMissing };
        builder = new(reading, labels, prefix, firstRun);
        cutter = new(reading, missing, builder);
    }

    public int RunCount => Math.Max(grouper.RunCount, Math.Max(labels.Count, 1));

    /// <inheritdoc cref="MissingCells.FirstPlace"/>
    public string? FirstMissing => missing.FirstPlace;

    /// <summary>Whether the rows are put on an even grid, for which the whole table must be held.</summary>
    private bool Resamples => reading.Options.Resample is not null && reading.Roles.Time is not null;

    /// <summary>Holds the whole table, which can then be sorted.</summary>
    public IEnumerable<RunPiece> ReadWhole()
    {
        if (Resamples && reading.Table is PivotTable)
            return Cut(Resample(SparseRuns.Of(clean.Read(), reading, missing)), isWhole: true);
        var blocks = LoadBlocks();
        clean.EndOnLastClock(blocks);
        var pieces = blocks.Count == 0 ? [] : ToPieces(blocks, isWhole: true);
        Finish();
        return pieces;
    }

    /// <summary>
    /// Holds one block at a time, and nothing of the runs that have ended, unless the rows are resampled.
    /// </summary>
    public IEnumerable<RunPiece> ReadInOrder() => Resamples ? ReadWhole() : ReadBlocks();

    private IEnumerable<RunPiece> ReadBlocks()
    {
        foreach (var block in clean.Read())
        {
            KoopmanException.Require(
                !labels.HasReturned && grouper.FollowsInOrder(block),
                "data.trajectory",
                $"The runs of {reading.Table.Name} are interleaved, and a file that is read block by block cannot be "
                    + "sorted. Sort its rows by run."
            );
            foreach (var piece in ToPieces([block], isWhole: false))
                yield return piece;
            grouper.ForgetEndedRuns();
            labels.ForgetBefore(grouper.RunCount - 1);
        }
        Finish();
    }

    private List<RowBlock> LoadBlocks()
    {
        var (table, roles, options, _) = reading;
        // An array that is one run is read straight into place. Else memory holds the blocks and the runs' copies.
        bool inPlace =
            table is ArrayTable or FieldTable
            && roles is { Run: null, Inputs: [] }
            && reading.RunLength is null
            && options.Every == 1
            && table.ExpectedRows <= ReadLimits.Numbers / roles.States.Length;
        int numbersPerRow = roles.Values.Length + (roles.Time is null ? 0 : 1);
        int orderBytes = roles.Run is null ? sizeof(int) : 2 * sizeof(int);
        double bytesPerRow = ((inPlace ? 1.0 : 2.0) * sizeof(double) * numbersPerRow) + orderBytes;
        ReadLimits.RequireMemory(table.ExpectedRows * bytesPerRow, table.Name);

        List<RowBlock> blocks = [];
        foreach (var block in clean.Read(inPlace ? (int)table.ExpectedRows : null))
        {
            long rows = block.First + block.Count;
            if (Math.Max(rows, table.ExpectedRows) > ReadLimits.Numbers)
                throw ReadLimits.TooLarge(table.Name, $"has more than {ReadLimits.Numbers} rows");
            // The blocks are held already, so only the copies are still to come.
            if (rows > table.ExpectedRows)
                ReadLimits.RequireMemory(rows * bytesPerRow / 2, table.Name);
            blocks.Add(block);
        }
        return blocks;
    }

    private List<RunPiece> ToPieces(List<RowBlock> blocks, bool isWhole)
    {
        var store = new RowStore(blocks, reading.Table.Locator());
        rowsSeen += store.Count;
        var groups = Clean(store, isWhole);
        if (Resamples)
            groups = Resample(
                groups.Select(group => RunReadings.Of(group, missing, reading.Roles)).OfType<RunReadings>()
            );
        return Cut(groups, isWhole);
    }

    private List<RunRows> Resample(IEnumerable<RunReadings> runs) =>
        [.. runs.Select(run => new Resampler(reading, run, holdsAll: missing.AreRefused).OnGrid()).OfType<RunRows>()];

    private List<RunPiece> Cut(List<RunRows> groups, bool isWhole)
    {
        if (IsAtModelsStep(groups))
            cutter.Every = 1;
        List<RunPiece> pieces = [];
        foreach (var group in groups)
        {
            if (cutter.Every > 1 && reading.Roles.Inputs.Length > 0)
                SkippedInputs.Count(reading, group, cutter.Every);
            cutter.Cut(group, keepGaps: isWhole && reading.IsForModel, pieces);
        }
        return pieces;
    }

    /// <summary>The rows by run, then by index, and without repeats.</summary>
    private List<RunRows> Clean(RowStore store, bool isWhole)
    {
        var groups = grouper.Group(store);
        bool isShuffled = grouper.IsInterleaved;
        if (reading.Roles.Time is not null)
        {
            if (isWhole)
                groups = [.. groups.SelectMany(new ClockRestarts(reading).Split)];
            for (int i = 0; i < groups.Count; i++)
            {
                if (isWhole)
                    isShuffled |= RowSorter.Sort(groups[i], reading.Notes);
                groups[i] = repeats.Drop(groups[i], isWhole);
            }
        }
        // The order of a shuffled file means nothing, and would change which runs are held out.
        if (isWhole && isShuffled && reading.Roles.Run is not null && !reading.IsForModel)
            return [.. groups.OrderBy(group => builder.Label(group.Run) ?? "", NaturalOrder.Comparer)];
        return groups;
    }

    /// <summary>A file for a model that was trained on thinned rows may be at the model's step already.</summary>
    private bool IsAtModelsStep(List<RunRows> groups)
    {
        if (!reading.IsForModel || reading.Roles.Time is null)
            return false;
        var (_, store, rows) = groups.Find(group => group.Rows.Length > 1);
        return rows.Span is [var first, var second, ..]
            && store.Time(second) - store.Time(first) > 0.75 * reading.Options.Dt;
    }

    private void Finish()
    {
        // The start of a forecast may be shorter than a run.
        if (reading.RunLength is { } length && rowsSeen % length != 0 && (!reading.IsForModel || rowsSeen > length))
        {
            throw new KoopmanException(
                $"{reading.Table.Name} has {rowsSeen} rows, which is not a whole number of runs of {length}. "
                    + "Set run_length to the rows of one run, its first included."
            )
            {
                Setting = "data.run_length",
            };
        }
        if (cutter.Every > 1 && reading.Roles.Time is null)
        {
            string message =
                $"One row in {cutter.Every} is kept, "
                + $"and dt = {reading.Options.Dt ?? 1:G6} is taken as the step between the rows that are kept.";
            reading.Notes.Count("every", _ => message);
        }
    }
}
