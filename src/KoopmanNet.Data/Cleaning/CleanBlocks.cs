namespace KoopmanNet.Data;

/// <summary>The cleaning that needs no more than one block at a time: codes, the unit of time, and summer time.</summary>
internal static class CleanBlocks
{
    public static IEnumerable<RowBlock> Read(TableReading reading, RunLabels labels)
    {
        var (table, roles, options, notes) = reading;
        var codes = new MissingCodes(reading);
        var index = roles.Time is { } time ? TableIndex.Of(table, time, options) : null;
        var clockChanges = index is { IsLocalTime: true } ? new ClockChanges(table, notes) : null;
        foreach (var block in table.Read(roles, labels))
        {
            codes.Clean(block);
            index?.ToSeconds(block);
            clockChanges?.Undo(block);
            yield return block;
        }
    }
}
