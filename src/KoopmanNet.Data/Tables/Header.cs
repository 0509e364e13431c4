using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

/// <summary>What a column holds.</summary>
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

    /// <summary>The columns of text that hold only words such as ON and OFF.</summary>
    public HashSet<int> Switches { get; init; } = [];

    /// <summary>The columns of text that hold numbers with a unit in each cell, and their base units.</summary>
    public Dictionary<int, string> CellUnits { get; init; } = [];

    /// <summary>The column that the file's own format declares to be the time, in seconds.</summary>
    public int? OwnIndex { get; init; }

    /// <summary>The time between rows, where a setting above the data gives it.</summary>
    public StatedStep? StatedStep { get; init; }

    public int Width => Names.Length;

    /// <summary>The columns that a name could mean, of the closest kind of match that there is.</summary>
    public IReadOnlyList<int> Find(string name) => (index ??= new(Names)).Find(name);

    public bool Has(string? name) => name is not null && Find(name).Count > 0;

    /// <summary>Whether a column can be read as numbers.</summary>
    public bool HoldsValues(int column) =>
        Kinds[column] == ColumnKind.Number || Switches.Contains(column) || CellUnits.ContainsKey(column);

    /// <summary>The unit from the cells, the format, the row of units or the end of the name.</summary>
    public string? Unit(int column)
    {
        if (CellUnits.TryGetValue(column, out string? inCells))
            return inCells;
        if (column == OwnIndex)
            return "s";
        string unit = Units.ElementAtOrDefault(column)?.Trim('[', ']', '(', ')', ' ')
            ?? UnitEnding().Match(Names[column]).Groups[1].Value;
        return unit is "" or "-" ? null : unit;
    }

    /// <summary>The names of some columns, for a message.</summary>
    public string List(IEnumerable<int> columns) => Wording.Names(columns.Select(column => Names[column]));

    public string Describe(int column) =>
        $"column {column + 1}" + (HasNames ? $" ({Wording.Quote(Names[column])})" : "");

    /// <summary>Such as " [s]" or "(rad/s)" at the end of a name.</summary>
    [GeneratedRegex(@"(?<=.)[\[(]([^\[\]()0-9][^\[\]()]{0,20})[\])]$")]
    public static partial Regex UnitEnding();
}
