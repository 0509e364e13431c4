namespace KoopmanNet;

/// <summary>An axis of a field's grid, or one coordinate of its scattered points.</summary>
public sealed class GridAxis
{
    internal GridAxis(string name, int length, double[]? coordinates = null, string? unit = null)
    {
        Name = name;
        Length = length;
        Coordinates = coordinates;
        Unit = unit;
    }

    /// <summary>The file's name for it, such as "lat", or else "axis0", "axis1" and so on.</summary>
    public string Name { get; }

    /// <summary>The number of points along it.</summary>
    public int Length { get; }

    /// <summary>The position of each point, or null where the file gives none. They may rise or fall.</summary>
    public IReadOnlyList<double>? Coordinates { get; }

    /// <summary>The unit of the coordinates, where the file gives it.</summary>
    public string? Unit { get; }
}
