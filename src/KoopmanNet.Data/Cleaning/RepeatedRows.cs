using System.Globalization;

namespace KoopmanNet.Data;

/// <summary>Leaves out a row that is written twice, and refuses two different rows at one index.</summary>
internal sealed class RepeatedRows(TableReading reading)
{
    /// <summary>The rows that remain. Unless they are the whole run, a later block may repeat the last.</summary>
    public RunRows Drop(RunRows group, bool isWhole)
    {
        var (run, store, _) = group;
        var rows = group.Rows.Span;
        int kept = 0;
        foreach (int row in rows)
        {
            double time = store.Time(row);
            if (time <= run.LastTime)
            {
                RequireCopy(store, row, run);
                continue;
            }
            if (!double.IsNaN(time))
            {
                run.LastTime = time;
                run.LastRow = store.First + row;
            }
            rows[kept] = row;
            kept++;
        }
        if (!isWhole && run.LastRow >= store.First)
            run.LastValues = LastValues(store, run).ToArray();
        return group with { Rows = group.Rows[..kept] };
    }

    private static Span<double> LastValues(RowStore store, RunProgress run) =>
        run.LastRow >= store.First ? store.Values((int)(run.LastRow - store.First)) : run.LastValues;

    private void RequireCopy(RowStore store, int row, RunProgress run)
    {
        var locate = store.Locator;
        long earlier = Math.Min(run.LastRow, store.First + row);
        long later = Math.Max(run.LastRow, store.First + row);
        double time = store.Time(row);
        if (time < run.LastTime)
        {
            throw Refusal(
                $"The index goes back at {locate(later)}, and a file that is read block by block cannot be sorted. "
                    + "Sort its rows, or if a new run starts there, set data.trajectory or data.run_length."
            );
        }
        if (!store.Values(row).SequenceEqual(LastValues(store, run)))
        {
            throw Refusal(
                $"The index {time.ToString(CultureInfo.InvariantCulture)} is repeated with other values: "
                    + $"at {locate(earlier)} and at {locate(later)}. {RepeatAdvice.For(reading)}"
            );
        }
        reading.Notes.Count("copies", count =>
            $"{Wording.Count(count, "row repeats", "rows repeat")} another exactly and {Wording.Is(count)} left out, "
            + $"the first at {locate(later)}."
        );
    }

    private static KoopmanException Refusal(string message) => new(message) { Setting = "data.time" };
}
