namespace KoopmanNet.Data;

/// <summary>Which columns of a table are read, and as what.</summary>
internal sealed record Roles(int? Time, int? Run, int[] States, int[] Inputs)
{
    /// <summary>The states, then the inputs.</summary>
    public int[] Values { get; } = [.. States, .. Inputs];

    /// <summary>Every column that is read.</summary>
    public IEnumerable<int> Used => new[] { Time, Run }.OfType<int>().Concat(Values);

    /// <summary>The rows of a block. The default makes it about half a megabyte.</summary>
    public int BlockRows { get; init; } = Math.Max(1, (1 << 16) / (States.Length + Inputs.Length + 1));

    /// <summary>Whether each column of a table is read.</summary>
    public bool[] Mask(int width)
    {
        bool[] mask = new bool[width];
        foreach (int column in Used)
            mask[column] = true;
        return mask;
    }
}
