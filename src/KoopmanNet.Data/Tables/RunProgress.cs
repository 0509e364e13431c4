namespace KoopmanNet.Data;

/// <summary>A run of a table, and what is carried from one block of it to the next.</summary>
/// <param name="number">Its number in the table, from 0.</param>
internal sealed class RunProgress(int number)
{
    public int Number => number;

    /// <summary>Where the clock restarts, which of the resulting runs this is, from 0.</summary>
    public int? Restart { get; init; }

    /// <summary>The rows so far, before they are thinned.</summary>
    public long RowsSeen { get; set; }

    /// <summary>The pieces so far that do not continue another.</summary>
    public int Parts { get; set; }

    /// <summary>Whether the next row continues the last piece.</summary>
    public bool IsOpen { get; set; }

    public double LastTime { get; set; } = double.NaN;

    /// <summary>The number in the table of the row at <see cref="LastTime"/>.</summary>
    public long LastRow { get; set; } = -1;

    /// <summary>The values of that row, once its block is gone.</summary>
    public double[]? LastValues { get; set; }

    /// <summary>The inputs of the last row that thinning kept.</summary>
    public double[]? KeptInputs { get; set; }

    /// <summary>An empty input, which counts as missing only if another row follows.</summary>
    public (long Row, int Column)? EmptyInput { get; set; }
}
