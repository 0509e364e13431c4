namespace KoopmanNet.Workflows.Streaming;

/// <summary>
/// The time stamps from which dt is found: all of them while they are few, and then blocks of them spread evenly over
/// the files. Whenever the sample outgrows its limit, every other block goes.
/// </summary>
internal sealed class StampSample(int most)
{
    private const int BlockLength = 1024;

    private readonly List<(long Number, bool StartsRun, double[] Stamps)> kept = [];
    private readonly List<double> block = [];
    private bool blockStartsRun;
    private long blockNumber;
    private long stride = 1;
    private long keptStamps;

    /// <summary>Whether some stamps were left out.</summary>
    public bool IsPartial => stride > 1;

    public void Add(double stamp, bool isFirstOfRun)
    {
        if (isFirstOfRun || block.Count == BlockLength)
        {
            EndBlock();
            blockStartsRun = isFirstOfRun;
        }
        block.Add(stamp);
    }

    /// <summary>The blocks, joined to whole runs if none is missing.</summary>
    public double[][] Axes()
    {
        EndBlock();
        List<List<double>> axes = [];
        foreach (var (_, startsRun, stamps) in kept)
        {
            if (IsPartial || startsRun)
                axes.Add([]);
            axes[^1].AddRange(stamps);
        }
        return [.. axes.Select(axis => axis.ToArray())];
    }

    private void EndBlock()
    {
        if (block.Count == 0)
            return;
        if (blockNumber % stride == 0)
        {
            kept.Add((blockNumber, blockStartsRun, [.. block]));
            keptStamps += block.Count;
        }
        blockNumber++;
        block.Clear();
        while (keptStamps > Math.Max(most, BlockLength))
        {
            stride *= 2;
            kept.RemoveAll(earlier => earlier.Number % stride != 0);
            keptStamps = kept.Sum(earlier => earlier.Stamps.Length);
        }
    }
}
