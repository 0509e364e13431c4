using System.Globalization;
using System.Runtime.InteropServices;

namespace KoopmanNet.Data;

/// <summary>Puts the rows of one table in order: by run, then by index, and without repeats.</summary>
internal sealed class RowSorter(Table table, Roles roles, ReadOptions options, Notes notes)
{
    private readonly Func<long, string> locate = table.Locator();
    private int lastRun;

    /// <summary>The runs so far, by their number.</summary>
    public List<RunProgress> Runs { get; } = [];

    /// <summary>The rows in each run, if nothing else tells the runs apart.</summary>
    public int? RunLength { get; } = roles.Run is null && table.RunName is null ? options.RunLength : null;

    /// <summary>Whether a run has come back after another, so far.</summary>
    public bool IsInterleaved { get; private set; }

    /// <summary>Each group is a stretch of the order. Only a <paramref name="whole"/> table can be sorted by its index.</summary>
    public (int[] Order, List<(int Run, int Start, int Count)> Groups, bool Disordered) Arrange(
        RowStore rows,
        bool whole
    )
    {
        var (order, groups, disordered) = Group(rows);
        foreach (ref var group in CollectionsMarshal.AsSpan(groups))
        {
            if (roles.Time is null)
                break;
            var members = order.AsSpan(group.Start, group.Count);
            disordered |= whole && Sort(rows, members);
            group.Count = DropRepeats(rows, members, Runs[group.Run], whole);
        }
        return (order, groups, disordered);
    }

    /// <summary>A counting sort of the rows by run, which keeps the file's order within each.</summary>
    private (int[] Order, List<(int Run, int Start, int Count)> Groups, bool Interleaved) Group(RowStore rows)
    {
        List<(int Run, int Start, int Count)> groups = [];
        int before = lastRun,
            changes = 0;
        for (int row = 0, previous = -1; row < rows.Count; row++, previous = lastRun)
        {
            lastRun = RunOf(rows, row);
            IsInterleaved |= lastRun < Runs.Count - 1;
            while (Runs.Count <= lastRun)
                Runs.Add(new());
            changes += lastRun == previous ? 0 : 1;
            if (Runs[lastRun].Cursor++ == 0)
                groups.Add((lastRun, 0, 0));
        }
        for (int i = 0, start = 0; i < groups.Count; start += groups[i++].Count)
        {
            var run = Runs[groups[i].Run];
            (groups[i], run.Cursor) = ((groups[i].Run, start, run.Cursor), start);
        }
        int[] order = new int[rows.Count];
        lastRun = before;
        for (int row = 0; row < rows.Count; row++)
            order[Runs[lastRun = RunOf(rows, row)].Cursor++] = row;
        groups.ForEach(group => Runs[group.Run].Cursor = 0);
        return (order, groups, changes > groups.Count);
    }

    /// <summary>A row with no run id counts as a missing row of the run before it.</summary>
    private int RunOf(RowStore rows, int row) =>
        RunLength is { } length ? (int)((rows.First + row) / length)
        : roles.Run is null ? 0
        : rows.Run(row) is >= 0 and var run ? run
        : lastRun;

    private double TimeOf(RowStore rows, int row) =>
        roles.Run is not null && rows.Run(row) == RunLabels.Missing ? double.NaN : rows.Time(row);

    private bool Sort(RowStore rows, Span<int> members)
    {
        double latest = double.NegativeInfinity;
        int back = 0;
        for (; back < members.Length && TimeOf(rows, members[back]) is var time && !(time < latest); back++)
            latest = time > latest ? time : latest;
        if (back == members.Length)
            return false;
        long place = rows.First + members[back];
        notes.Count("sorted", count =>
            $"The index goes back at {locate(place)}, so the rows of {Wording.Count(count, "run")} were sorted by it. "
            + "If a new run starts there, set data.trajectory or data.run_length."
        );
        double[] keys = new double[members.Length];
        for (int i = 0; i < keys.Length; i++)
            keys[i] =
                TimeOf(rows, members[i]) is var time && !double.IsNaN(time) ? time
                : i == 0 ? double.MinValue
                : Math.BitIncrement(keys[i - 1]);
        keys.AsSpan().Sort(members);
        return true;
    }

    /// <summary>Leaves out a row that is written twice, refuses two different rows at one index, and gives the number that remain.</summary>
    private int DropRepeats(RowStore rows, Span<int> members, RunProgress run, bool whole)
    {
        int kept = 0;
        foreach (int row in members)
        {
            double time = TimeOf(rows, row);
            if (time <= run.LastTime)
            {
                RefuseUnlessCopy(rows, row, time, run);
                continue;
            }
            if (!double.IsNaN(time))
                (run.LastTime, run.LastRow) = (time, rows.First + row);
            members[kept++] = row;
        }
        // The next block may start with a copy of this one's last row.
        if (!whole && run.LastRow >= rows.First)
            run.LastValues = rows.Values((int)(run.LastRow - rows.First)).ToArray();
        return kept;
    }

    private void RefuseUnlessCopy(RowStore rows, int row, double time, RunProgress run)
    {
        long earlier = Math.Min(run.LastRow, rows.First + row),
            later = Math.Max(run.LastRow, rows.First + row);
        if (time < run.LastTime)
            throw new KoopmanException(
                $"The index goes back at {locate(later)}, and a file that is read block by block cannot be sorted. "
                    + "Sort its rows, or if a new run starts there, set data.trajectory or data.run_length."
            )
            {
                Setting = "data.time",
            };
        if (
            rows.Values(row)
                .SequenceEqual(
                    run.LastRow >= rows.First ? rows.Values((int)(run.LastRow - rows.First)) : run.LastValues
                )
        )
        {
            notes.Count("copies", count =>
                $"{Wording.Count(count, "row repeats", "rows repeat")} another exactly and {(count == 1 ? "is" : "are")} left out, "
                + $"the first at {locate(later)}."
            );
            return;
        }
        string mend =
            roles.Run is not null ? "Remove one of the rows, or give each run an id of its own."
            : options.Model is not null
                ? $"Remove one of the rows, "
                    + $"or tell the runs apart with {(options.Trajectory is { } name ? $"a column {Wording.Quote(name)}" : "a file for each")}."
            : LookAlikes.Run(table, Enumerable.Range(0, table.Header.Width).Where(column => column != roles.Time))
                is { } column
                ? $"If the file holds several runs, set data.trajectory to {Wording.Quote(table.Header.Names[column])}; if not, remove one of the rows."
            : "If the file holds several runs, set data.trajectory or data.run_length; if not, remove one of the rows.";
        throw new KoopmanException(
            $"The index {time.ToString(CultureInfo.InvariantCulture)} is repeated with other values: "
                + $"at {locate(earlier)} and at {locate(later)}. {mend}"
        )
        {
            Setting = "data.time",
        };
    }
}
