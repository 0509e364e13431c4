namespace KoopmanNet.Data;

/// <summary>An array in a file, whose numbers are not yet read.</summary>
/// <param name="Variable">What a config calls it. The arrays in the cells of a cell array share one.</param>
/// <param name="Label">What tells it from all others: "Y{3}", "runs(2).x".</param>
/// <param name="Shape">The length of each axis.</param>
/// <param name="ColumnMajor">Whether the first axis varies fastest.</param>
/// <param name="Open">Gives the numbers, or throws the reason why it cannot.</param>
internal sealed record StoredArray(string Variable, string Label, long[] Shape, bool ColumnMajor, Func<Numbers> Open)
{
    /// <summary>False for text, objects and the like, which are listed only to explain why they cannot be read.</summary>
    public bool IsNumeric { get; init; } = true;

    public double Count => Shape.Aggregate(1.0, (count, axis) => count * axis);

    public bool IsVector => Shape.Length == 1 || (Shape.Length == 2 && Shape.Contains(1));

    public static StoredArray Unreadable(string variable, string label, Func<KoopmanException> reason) =>
        new(variable, label, [], false, () => throw reason()) { IsNumeric = false };

    /// <summary>How far apart the elements along an axis are stored.</summary>
    public long Stride(int axis) =>
        (ColumnMajor ? Shape[..axis] : Shape[(axis + 1)..]).Aggregate(1L, (stride, length) => stride * length);
}
