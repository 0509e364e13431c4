using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

internal enum ColumnKind
{
    Number,
    Text,

    /// <summary>Dates or clock times.</summary>
    Date,
    Empty,

    /// <summary>The row labels that pandas and R write, which are not a state.</summary>
    RowLabel,
}

/// <summary>The columns of a table. Those with no name of their own are x0, x1 and so on.</summary>
/// <param name="Names">The name of each column.</param>
/// <param name="Kinds">What each holds, judged by the first rows.</param>
/// <param name="HasNames">Whether the file names them.</param>
internal sealed partial record Header(string[] Names, ColumnKind[] Kinds, bool HasNames)
{
    private NameIndex? index;

    /// <summary>The cells of a row of units.</summary>
    public string[] Units { get; init; } = [];

    /// <summary>Names that stand for several columns: an array, or both parts of a complex channel.</summary>
    public Dictionary<string, int[]> Groups { get; init; } = [];

    public int Width => Names.Length;

    /// <summary>The columns that a name could mean, of the closest kind of match that there is.</summary>
    public IReadOnlyList<int> Find(string name) => (index ??= new(Names)).Find(name);

    public string? Unit(int column) =>
        (
            Units.ElementAtOrDefault(column)?.Trim('[', ']', '(', ')', ' ')
            ?? UnitEnding().Match(Names[column]).Groups[1].Value
        )
            is { Length: > 0 } unit
        && unit != "-"
            ? unit
            : null;

    public string Describe(int column) =>
        $"column {column + 1}" + (HasNames ? $" ({Wording.Quote(Names[column])})" : "");

    /// <summary>Such as " [s]" or "(rad/s)" at the end of a name.</summary>
    [GeneratedRegex(@"(?<=.)[\[(]([^\[\]()0-9][^\[\]()]{0,20})[\])]$")]
    public static partial Regex UnitEnding();
}
