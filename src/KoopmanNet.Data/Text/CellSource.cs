namespace KoopmanNet.Data;

/// <summary>A text file or a sheet, which can be read from the top any number of times.</summary>
/// <param name="Name">What messages call it.</param>
/// <param name="Open">Starts a reading.</param>
internal sealed record CellSource(string Name, Func<CellReader> Open)
{
    /// <summary>The separator of a sheet.</summary>
    public const char NoSeparator = '\0';

    /// <summary>What parts the cells of a line.</summary>
    public char Separator { get; init; } = NoSeparator;

    /// <inheritdoc cref="Table.ExpectedRows"/>
    public long ExpectedRows { get; init; }

    /// <inheritdoc cref="Table.RunName"/>
    public string? RunName { get; init; }

    /// <inheritdoc cref="Header.OwnIndex"/>
    public int? OwnIndex { get; init; }

    public bool IsSheet => Separator == NoSeparator;

    public string RowWord => IsSheet ? "row" : "line";

    /// <summary>Such as "line 12 of runs.csv".</summary>
    public string Place(long line) => $"{RowWord} {line} of {Name}";

    /// <summary>Such as "'3x' at line 12 of runs.csv, column 2 ('x'),".</summary>
    public string Describe(CellReader cells, int column, Header header) =>
        $"{Wording.Quote(cells[column])} at {Place(cells.Line)}, {header.Describe(column)},";
}
