namespace KoopmanNet.Data;

/// <summary>Arrays that hold one quantity, for one run after another.</summary>
/// <param name="Name">What its columns are called. The main array has none: its columns are x0, x1 and so on.</param>
/// <param name="Arrays">One array, or the cells of a cell array, or the matches of a pattern.</param>
internal sealed record Variable(string? Name, IReadOnlyList<StoredArray> Arrays)
{
    /// <summary>Inputs may end one sample early, since the last acts on nothing.</summary>
    public bool IsInput { get; init; }

    public bool IsMain => Name is null;

    /// <summary>The array of the first run, which also tells one variable from another.</summary>
    public StoredArray First => Arrays[0];

    /// <summary>Whether it could be data.</summary>
    public bool IsCandidate => Arrays.Any(array => array.HasSeveralNumbers);

    public bool IsVector => Arrays.All(array => array.IsVector);

    /// <summary>Makes one variable of the arrays that have the same name.</summary>
    public static List<Variable> Group(IEnumerable<StoredArray> arrays, Func<StoredArray, string> name) =>
        [.. arrays.GroupBy(name).Select(group => new Variable(group.Key, [.. group]))];

    /// <summary>Names and shapes, for a message.</summary>
    public static string List(IEnumerable<Variable> variables, int most = 30) =>
        Wording.List(variables.Select(variable => variable.ToString()), most);

    public override string ToString()
    {
        string count = Arrays.Count > 1 ? $"{Arrays.Count} arrays, the first " : "";
        string shape = First switch
        {
            { IsNumeric: false } => "not numbers",
            { IsSingleNumber: true } => "one number",
            _ => First.ShapeText,
        };
        return $"{Wording.Quote(Name)} ({count}{shape})";
    }
}
