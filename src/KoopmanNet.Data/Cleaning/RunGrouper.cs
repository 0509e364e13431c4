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

    // The runs before this one are forgotten. The lists start with it.
    private int firstKept;

    public int RunCount => firstKept + runs.Count;

    /// <summary>Whether a run has come back after another, so far.</summary>
    public bool IsInterleaved { get; private set; }

    /// <summary>Whether no run of a block comes back after another.</summary>
    public bool FollowsInOrder(RowBlock block)
    {
        int latest = RunCount - 1;
        foreach (int run in block.Runs.AsSpan(0, block.Runs is null ? 0 : block.Count))
        {
            if (run != RunLabels.Missing && run < latest)
                return false;
            latest = Math.Max(latest, run);
        }
        return true;
    }

    /// <summary>Keeps only the latest run. The later blocks must follow in order.</summary>
    public void ForgetEndedRuns()
    {
        int ended = Math.Max(0, runs.Count - 1);
        runs.RemoveRange(0, ended);
        cursors.RemoveRange(0, ended);
        firstKept += ended;
    }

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
            order[next[lastRun - firstKept]] = row;
            next[lastRun - firstKept]++;
        }
        foreach (int run in present)
            next[run] = 0;
        return groups;
    }

    /// <summary>Counts each run's rows in its cursor, and lists the places of the runs that have any.</summary>
    private List<int> CountRows(RowStore store)
    {
        List<int> present = [];
        int run = lastRun;
        for (int row = 0; row < store.Count; row++)
        {
            run = RunOf(store, row, run);
            IsInterleaved |= run < RunCount - 1;
            while (RunCount <= run)
            {
                runs.Add(new(RunCount));
                cursors.Add(0);
            }
            ref int count = ref CollectionsMarshal.AsSpan(cursors)[run - firstKept];
            if (count == 0)
                present.Add(run - firstKept);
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
