namespace KoopmanNet.Data;

/// <summary>The line of each row of data. It stores only the rows before which lines were skipped.</summary>
internal sealed class LineNumbers(string rowWord, string name)
{
    private readonly List<(long Row, long Line)> jumps = [];
    private long offset = -1;

    /// <summary>Takes the rows in order. Row 0 starts a new reading.</summary>
    public void Add(long row, long line)
    {
        if (row == 0)
            jumps.Clear();
        else if (line - row == offset)
            return;
        jumps.Add((row, line));
        offset = line - row;
    }

    public string Locate(long row)
    {
        var jump = jumps.FindLast(jump => jump.Row <= row);
        return $"{rowWord} {jump.Line + row - jump.Row} of {name}";
    }
}
