namespace KoopmanNet.Data;

/// <summary>An array in a file, whose numbers are not yet read.</summary>
/// <param name="Variable">What a config calls it. The arrays in the cells of a cell array share one name.</param>
/// <param name="Label">What tells it from all others: "Y{3}", "runs(2).x".</param>
/// <param name="Shape">The length of each axis.</param>
/// <param name="ColumnMajor">Whether the first axis varies fastest.</param>
/// <param name="Open">Gives the numbers, or throws the reason why it cannot.</param>
internal sealed record StoredArray(
    string Variable,
    string Label,
    long[] Shape,
    bool ColumnMajor,
    Func<ArrayElements> Open
)
{
    /// <summary>False for text, objects and the like, which are listed to explain why they cannot be read.</summary>
    public bool IsNumeric { get; init; } = true;

    /// <summary>Null in formats that have none.</summary>
    public IAttributes? Attributes { get; init; }

    /// <summary>Finds the <see cref="Dimensions"/>, which may take the rest of the file to be listed first.</summary>
    public Lazy<ArrayDimension?[]?>? FindDimensions { private get; init; }

    /// <summary>The name and the coordinates of each axis, where the file names them.</summary>
    public ArrayDimension?[]? Dimensions => FindDimensions?.Value is { } axes && axes.Length == Rank ? axes : null;

    /// <summary>The times of a signal that Simulink logged.</summary>
    public StoredArray? Times { get; init; }

    /// <summary>The number of elements. It is a double, since a damaged shape can overflow any integer.</summary>
    public double Count => CountOf(Shape);

    public int Rank => Shape.Length;

    /// <summary>MATLAB has no 1-D arrays, so a single row or column counts too.</summary>
    public bool IsVector => Rank == 1 || (Rank == 2 && Shape.Contains(1));

    public bool IsSingleNumber => IsNumeric && Count == 1;

    /// <summary>Whether it could be data: numbers, and more than one of them.</summary>
    public bool HasSeveralNumbers => IsNumeric && Count > 1;

    /// <summary>The shape as messages give it: "600 × 2".</summary>
    public string ShapeText => string.Join(" × ", Shape);

    public static double CountOf(IEnumerable<long> shape) => shape.Aggregate(1.0, (count, length) => count * length);

    /// <summary>An entry that is refused with a message when it is asked for.</summary>
    public static StoredArray Unreadable(string variable, string label, string refusal) =>
        new(variable, label, Shape: [], ColumnMajor: false, () => throw new KoopmanException(refusal))
        {
            IsNumeric = false,
        };

    /// <summary>How many elements apart the neighbours along an axis are stored.</summary>
    public long Stride(int axis)
    {
        long[] fasterAxes = ColumnMajor ? Shape[..axis] : Shape[(axis + 1)..];
        return fasterAxes.Aggregate(1L, (stride, length) => stride * length);
    }
}
