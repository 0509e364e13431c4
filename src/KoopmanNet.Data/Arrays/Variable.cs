namespace KoopmanNet.Data;

/// <summary>Arrays that hold one quantity, for one run after another.</summary>
/// <param name="Name">What its columns are called, or null for the main array, whose columns are x0, x1 and so on.</param>
/// <param name="Arrays">One array, or the cells of a cell array, or the matches of a pattern.</param>
internal sealed record Variable(string? Name, IReadOnlyList<StoredArray> Arrays)
{
    /// <summary>Inputs may end one sample early, since the last acts on nothing.</summary>
    public bool IsInput { get; init; }

    /// <summary>Whether it could be data: numbers, and more than one of them.</summary>
    public bool IsCandidate => Arrays.Any(array => array.IsNumeric && array.Count > 1);

    public bool IsVector => Arrays.All(array => array.IsVector);

    public static List<Variable> Group(IEnumerable<StoredArray> arrays, Func<StoredArray, string> name) =>
        [.. arrays.GroupBy(name).Select(group => new Variable(group.Key, [.. group]))];

    public override string ToString()
    {
        string shape =
            !Arrays[0].IsNumeric ? "not numbers"
            : Arrays[0].Count == 1 ? "one number"
            : string.Join(" × ", Arrays[0].Shape);
        return $"{Wording.Quote(Name)} ({(Arrays.Count > 1 ? $"{Arrays.Count} arrays, the first " : "")}{shape})";
    }
}
