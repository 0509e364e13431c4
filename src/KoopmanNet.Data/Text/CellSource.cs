namespace KoopmanNet.Data;

/// <summary>A text file or a sheet, which can be read from the top any number of times.</summary>
/// <param name="Name">What messages call it.</param>
/// <param name="Open">Starts a reading.</param>
internal sealed record CellSource(string Name, Func<CellReader> Open)
{
    /// <summary>What parts the cells of a line. A sheet has none.</summary>
    public char Separator { get; init; }

    public long ExpectedRows { get; init; }

    public string? RunName { get; init; }

    public string RowWord => Separator == 0 ? "row" : "line";
}
