namespace KoopmanNet.Data;

/// <summary>
/// The cleaning that needs no more than one block at a time: codes, the unit of time, and summer time.
/// </summary>
internal sealed class CleanBlocks(TableReading reading, RunLabels labels)
{
    private ClockChanges? clockChanges;

    /// <summary>The blocks of the table, with so many rows each if that is given.</summary>
    public IEnumerable<RowBlock> Read(int? blockRows = null)
    {
        var (table, roles, options, notes) = reading;
        var codes = new MissingCodes(reading);
        var index = roles.Time is { } time ? TableIndex.Of(table, time, options) : null;
        // A table in long format has had its clocks set before its readings were matched.
        clockChanges = index is { IsLocalTime: true } && table is not PivotTable ? new(table, notes) : null;
        foreach (var block in table.Read(roles with { BlockRows = blockRows ?? roles.BlockRows }, labels))
        {
            codes.Clean(block);
            index?.ToSeconds(block);
            clockChanges?.Undo(block);
            yield return block;
        }
    }

    /// <summary>A forecast goes on from the last row of a run, so a file for a model keeps that row's clock.</summary>
    public void EndOnLastClock(List<RowBlock> blocks)
    {
        if (!reading.IsForModel || clockChanges is null)
            return;
        foreach (var block in blocks)
        {
            for (int row = 0; row < block.Count; row++)
                block.Times![row] -= clockChanges.Offset(block.Runs?[row] ?? 0);
        }
    }
}
