using System.Runtime.InteropServices;

namespace KoopmanNet.Data;

/// <summary>Some rows of one run, by their numbers in a <see cref="RowStore"/>.</summary>
internal readonly record struct RunRows(RunProgress Run, RowStore Store, Memory<int> Rows);

/// <summary>Gathers the rows of a table by run, and keeps the file's order within each.</summary>
internal sealed class RunGrouper(TableReading reading)
{
    private readonly List<RunProgress> runs = [];

    // For each run: first its rows in the store at hand, then the place for its next row, and 0 between stores.
    private readonly List<int> cursors = [];
    private int lastRun;

    public int RunCount => runs.Count;

    /// <summary>Whether a run has come back after another, so far.</summary>
    public bool IsInterleaved { get; private set; }

    /// <summary>A counting sort. The runs come in the order of their first rows.</summary>
    public List<RunRows> Group(RowStore store)
    {
        var present = CountRows(store);
        var next = CollectionsMarshal.AsSpan(cursors);
        int[] order = new int[store.Count];
        List<RunRows> groups = new(present.Count);
        int start = 0;
        foreach (int run in present)
        {
            int count = next[run];
            groups.Add(new(runs[run], store, order.AsMemory(start, count)));
            next[run] = start;
            start += count;
        }
        for (int row = 0; row < store.Count; row++)
        {
            lastRun = RunOf(store, row, lastRun);
            order[next[lastRun]] = row;
            next[lastRun]++;
        }
        foreach (int run in present)
            next[run] = 0;
        return groups;
    }

    /// <summary>Counts each run's rows in its cursor, and lists the runs that have any.</summary>
    private List<int> CountRows(RowStore store)
    {
        List<int> present = [];
        int run = lastRun;
        for (int row = 0; row < store.Count; row++)
        {
            run = RunOf(store, row, run);
            IsInterleaved |= run < runs.Count - 1;
            while (runs.Count <= run)
            {
                runs.Add(new(runs.Count));
                cursors.Add(0);
            }
            ref int count = ref CollectionsMarshal.AsSpan(cursors)[run];
            if (count == 0)
                present.Add(run);
            count++;
        }
        return present;
    }

    /// <summary>A row with no run id counts as a missing row of the run before it.</summary>
    private int RunOf(RowStore store, int row, int previous)
    {
        if (reading.RunLength is { } length)
            return (int)((store.First + row) / length);
        if (reading.Roles.Run is null)
            return 0;
        int run = store.Run(row);
        return run == RunLabels.Missing ? previous : run;
    }
}
