namespace KoopmanNet.Data;

/// <summary>What is carried from one block of a run to the next.</summary>
internal sealed class RunProgress
{
    public int Cursor { get; set; }

    public long Seen { get; set; }

    public int Parts { get; set; }

    /// <summary>Whether the next row continues the last piece.</summary>
    public bool Open { get; set; }

    public double LastTime { get; set; } = double.NaN;

    public long LastRow { get; set; } = -1;

    public double[]? LastValues { get; set; }

    /// <summary>Counted as missing only if another row follows.</summary>
    public (long Row, int Column)? LacksInput { get; set; }
}
