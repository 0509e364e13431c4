namespace KoopmanNet.Data;

/// <summary>Which columns of a table are read, and as what.</summary>
internal sealed record Roles(int? Time, int? Run, int[] States, int[] Inputs)
{
    /// <summary>The states, then the inputs.</summary>
    public int[] Values { get; } = [.. States, .. Inputs];

    /// <summary>The rows of a block. The default makes it about half a megabyte.</summary>
    public int BlockRows { get; init; } = Math.Max(1, (1 << 16) / (States.Length + Inputs.Length + 1));
}
