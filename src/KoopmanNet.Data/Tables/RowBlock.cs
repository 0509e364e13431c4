using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>Consecutive rows of a table, as they are in the file.</summary>
internal sealed class RowBlock(Roles roles, long first, int capacity)
{
    /// <summary>The number of the first row in the table.</summary>
    public long First { get; } = first;

    public int Count { get; set; } = capacity;

    /// <summary>The states, then the inputs.</summary>
    public Mat<double> Values { get; } = new(capacity, roles.Values.Length);

    public double[]? Times { get; } = roles.Time is null ? null : new double[capacity];

    /// <summary>Numbers from <see cref="RunLabels"/>.</summary>
    public int[]? Runs { get; } = roles.Run is null ? null : new int[capacity];
}
