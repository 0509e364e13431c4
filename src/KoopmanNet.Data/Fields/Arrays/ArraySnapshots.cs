namespace KoopmanNet.Data;

/// <summary>
/// Reads the snapshots of an array of any rank and order, with the last axis of a snapshot fastest. Where each
/// snapshot lies in one piece, it is read from the file when it is asked for. Otherwise the array is loaded whole.
/// </summary>
internal sealed class ArraySnapshots
{
    private readonly ArrayElements elements;
    private readonly long timeStride;
    private readonly long runStride;

    // Where each point of a snapshot is stored, from the snapshot's first.
    private readonly int[] offsets;

    // For each part of a number: the whole array, or room for one snapshot.
    private readonly double[][] stored;
    private readonly bool isLoaded;

    public ArraySnapshots(StoredArray array, FieldAxes axes, string place)
    {
        elements = array.Open();
        timeStride = axes.Time is { } time ? array.Stride(time) : 0;
        runStride = axes.Run is { } run ? array.Stride(run) : 0;
        int[] spatial = axes.Spatial(array);
        double points = StoredArray.CountOf(axes.SnapshotShape(array));
        double extent = 1 + spatial.Sum(axis => (array.Shape[axis] - 1.0) * array.Stride(axis));
        isLoaded = extent > points;

        // Beside a loaded array, the runs that are copied out of it take as much again.
        ReadLimits.RequireMemory(isLoaded ? 2 * sizeof(double) * array.Count * elements.Parts : 0, place);
        stored = new double[elements.Parts][];
        for (int part = 0; part < elements.Parts; part++)
        {
            stored[part] = ReadLimits.Allocate(isLoaded ? array.Count : points, place);
            if (isLoaded)
                elements.Part(part)(0, stored[part]);
        }
        offsets = Offsets(array, spatial);
    }

    public bool IsComplex => elements.IsComplex;

    /// <summary>All the real numbers of a small array, with its last axis fastest.</summary>
    public static double[] Load(StoredArray array, string place)
    {
        var whole = new ArraySnapshots(array, new FieldAxes(Time: null), place);
        if (whole.IsComplex)
            throw new KoopmanException($"{place} is complex, and only states may be. Save it as real numbers.");
        double[] values = new double[whole.offsets.Length];
        whole.Read(run: 0, snapshot: 0, values);
        return values;
    }

    /// <summary>A complex value takes two places of the row: its real part, then its imaginary part.</summary>
    public void Read(long run, long snapshot, Span<double> row)
    {
        long first = (run * runStride) + (snapshot * timeStride);
        int parts = stored.Length;
        for (int part = 0; part < parts; part++)
        {
            if (!isLoaded)
                elements.Part(part)(first, stored[part]);
            ReadOnlySpan<double> source = stored[part].AsSpan(isLoaded ? (int)first : 0);
            for (int point = 0; point < offsets.Length; point++)
                row[(point * parts) + part] = source[offsets[point]];
        }
    }

    private static int[] Offsets(StoredArray array, int[] spatial)
    {
        int[] offsets = [0];
        foreach (int axis in spatial)
        {
            int length = (int)array.Shape[axis];
            long stride = array.Stride(axis);
            int[] longer = new int[offsets.Length * length];
            for (int i = 0; i < longer.Length; i++)
                longer[i] = offsets[i / length] + (int)(i % length * stride);
            offsets = longer;
        }
        return offsets;
    }
}
