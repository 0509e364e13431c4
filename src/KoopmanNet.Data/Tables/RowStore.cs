namespace KoopmanNet.Data;

/// <summary>Consecutive blocks, whose rows are numbered from 0.</summary>
internal sealed class RowStore(List<RowBlock> blocks)
{
    private readonly long[] starts = [.. blocks.Select(block => block.First)];
    private RowBlock current = blocks[0];

    /// <summary>The number in the table of row 0.</summary>
    public long First { get; } = blocks[0].First;

    public int Count { get; } = blocks.Sum(block => block.Count);

    /// <summary>The one block, where there is just one and it is full.</summary>
    public RowBlock? Only => blocks is [var block] && block.Count == block.Values.Rows ? block : null;

    public Span<double> Values(int row) => Seek(ref row).Values.Row(row);

    public double Time(int row) => Seek(ref row).Times![row];

    public int Run(int row) => Seek(ref row).Runs![row];

    /// <summary>Finds a row's block, and makes the row's number relative to it.</summary>
    private RowBlock Seek(ref int row)
    {
        long place = First + row;
        if ((ulong)(place - current.First) >= (ulong)current.Count)
            current = blocks[Array.BinarySearch(starts, place) is var at && at >= 0 ? at : ~at - 1];
        row = (int)(place - current.First);
        return current;
    }
}
