namespace KoopmanNet.Data;

/// <summary>What each stage of reading one table is told.</summary>
/// <param name="Table">The table.</param>
/// <param name="Roles">Which of its columns are read, and as what.</param>
/// <param name="Options">The user's description of the file.</param>
/// <param name="Notes">Takes what is filled in, left out or assumed.</param>
internal sealed record TableReading(Table Table, Roles Roles, ReadOptions Options, Notes Notes)
{
    /// <summary>The rows in each run, if nothing else tells the runs apart.</summary>
    public int? RunLength { get; } = Roles.Run is null && Table.RunName is null ? Options.RunLength : null;

    /// <summary>Whether the table is read for a model that is already trained.</summary>
    public bool IsForModel => Options.Model is not null;
}
