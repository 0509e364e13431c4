namespace KoopmanNet.Workflows.Streaming;

/// <summary>The time stamps from which dt is found: all of them while they are few, and then stretches spread evenly over the files.</summary>
internal sealed class StampSample(int most)
{
    private const int StretchLength = 1024;

    private readonly List<(long Number, bool StartsRun, double[] Stamps)> kept = [];
    private readonly List<double> current = [];
    private long stretches,
        stride = 1,
        count;
    private bool startsRun;

    /// <summary>Whether some stamps were left out.</summary>
    public bool IsPartial => stride > 1;

    public void Add(double stamp, bool isFirstOfRun)
    {
        if (isFirstOfRun || current.Count == StretchLength)
        {
            EndStretch();
            startsRun = isFirstOfRun;
        }
        current.Add(stamp);
    }

    /// <summary>The stretches, joined to whole runs if none is missing.</summary>
    public double[][] Axes()
    {
        EndStretch();
        List<List<double>> axes = [];
        foreach (var stretch in kept)
        {
            if (IsPartial || stretch.StartsRun)
                axes.Add([]);
            axes[^1].AddRange(stretch.Stamps);
        }
        return [.. axes.Select(axis => axis.ToArray())];
    }

    private void EndStretch()
    {
        if (current.Count > 0 && stretches++ % stride == 0)
        {
            kept.Add((stretches - 1, startsRun, [.. current]));
            count += current.Count;
        }
        current.Clear();
        while (count > Math.Max(most, StretchLength))
        {
            stride *= 2;
            kept.RemoveAll(stretch => stretch.Number % stride != 0);
            count = kept.Sum(stretch => stretch.Stamps.Length);
        }
    }
}
