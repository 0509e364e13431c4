namespace KoopmanNet.Data;

/// <summary>Consecutive blocks of a table, whose rows are numbered from 0.</summary>
/// <param name="blocks">One or more.</param>
/// <param name="locator">The table's <see cref="Table.Locator"/>.</param>
internal sealed class RowStore(List<RowBlock> blocks, Func<long, string> locator)
{
    private readonly long[] starts = [.. blocks.Select(block => block.First)];
    private RowBlock current = blocks[0];

    /// <summary>The number in the table of row 0.</summary>
    public long First { get; } = blocks[0].First;

    public int Count { get; } = blocks.Sum(block => block.Count);

    /// <summary>Says where a row is, by its number in the table. It does not hold on to the data.</summary>
    public Func<long, string> Locator => locator;

    /// <summary>The one block, where there is just one and it is full.</summary>
    public RowBlock? Only => blocks is [var block] && block.Count == block.Values.Rows ? block : null;

    public string Locate(int row) => locator(First + row);

    /// <summary>The states, then the inputs.</summary>
    public Span<double> Values(int row) => BlockOf(row, out int at).Values.Row(at);

    /// <summary>The index. It is NaN where the row lacks its index or its run id, and so has no place.</summary>
    public double Time(int row)
    {
        var block = BlockOf(row, out int at);
        return block.Runs?[at] == RunLabels.Missing ? double.NaN : block.Times![at];
    }

    /// <summary>The run's number from <see cref="RunLabels"/>.</summary>
    public int Run(int row) => BlockOf(row, out int at).Runs![at];

    private RowBlock BlockOf(int row, out int rowInBlock)
    {
        long place = First + row;
        if ((ulong)(place - current.First) >= (ulong)current.Count)
        {
            int found = Array.BinarySearch(starts, place);
            current = blocks[found >= 0 ? found : ~found - 1];
        }
        rowInBlock = (int)(place - current.First);
        return current;
    }
}
