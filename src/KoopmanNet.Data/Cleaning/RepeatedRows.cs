using System.Globalization;

namespace KoopmanNet.Data;

/// <summary>
/// Leaves one row at each index. A copy is left out. Rows that fill each other's empty cells are merged. At an event,
/// where a simulator writes the values before and after a jump, the later row holds. Any other pair is refused.
/// </summary>
internal sealed class RepeatedRows(TableReading reading)
{
    // If more of the rows than this repeat an index for no clear reason, the stamps are too coarse or runs are mixed.
    private const double MostDoubtfulShare = 0.1;

    private readonly ReadOptions options = reading.Options;

    /// <summary>How a row relates to the one before it, which has the same index and is no copy.</summary>
    private enum Repeat
    {
        /// <summary>No column has two different values.</summary>
        Complement,

        /// <summary>Some value is the same in both, and has moved since the index before.</summary>
        Event,

        /// <summary>Some value is the same in both, but is at rest.</summary>
        PossibleEvent,
        Clash,
    }

    /// <summary>The rows that remain. Unless they are the whole run, a later block may repeat the last.</summary>
    public RunRows Drop(RunRows group, bool isWhole)
    {
        var (run, store, _) = group;
        var rows = group.Rows.Span;
        int kept = 0;
        int doubtful = 0;
        for (int i = 0; i < rows.Length; i++)
        {
            int row = rows[i];
            double time = store.Time(row);
            if (time <= run.LastTime)
            {
                if (IsCopy(store, row, run))
                    continue;
                bool followsIt = isWhole && store.First + rows[kept - 1] == run.LastRow && Follows(rows[kept - 1], row);
                if (!followsIt)
                    throw Clash(store, row, run);
                doubtful += Replace(store, rows[..kept], row, run) ? 0 : 1;
                if (doubtful > MostDoubtfulShare * rows.Length)
                    throw Clash(store, row, run);
                kept--;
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

        // Rows that only sorting brought together are not one event.
        bool Follows(int earlier, int later)
        {
            int between = earlier + 1;
            while (between < later && store.Time(between) == run.LastTime)
                between++;
            return between == later;
        }
    }

    private static Span<double> LastValues(RowStore store, RunProgress run) =>
        run.LastRow >= store.First ? store.Values((int)(run.LastRow - store.First)) : run.LastValues;

    private static Repeat Compare(ReadOnlySpan<double> before, ReadOnlySpan<double> earlier, ReadOnlySpan<double> later)
    {
        bool differs = false;
        bool shares = false;
        bool sharesMotion = false;
        for (int i = 0; i < later.Length; i++)
        {
            if (double.IsNaN(earlier[i]) || double.IsNaN(later[i]))
                continue;
            bool isSame = earlier[i] == later[i];
            differs |= !isSame;
            shares |= isSame;
            sharesMotion |= isSame && before[i] != later[i];
        }
        if (!differs)
            return Repeat.Complement;
        if (sharesMotion)
            return Repeat.Event;
        return shares ? Repeat.PossibleEvent : Repeat.Clash;
    }

    /// <summary>
    /// Readies a row to take the place of the last that was kept. Returns whether the reason is clear.
    /// </summary>
    private bool Replace(RowStore store, ReadOnlySpan<int> kept, int row, RunProgress run)
    {
        var earlier = store.Values(kept[^1]);
        var later = store.Values(row);
        var repeat = Compare(kept.Length > 1 ? store.Values(kept[^2]) : earlier, earlier, later);
        // Stamps that jitter may coincide now and then, and resampling is asked for where they do.
        if (repeat == Repeat.Clash && options.Resample is null)
        {
            var suspects = options.Suspects ?? throw Clash(store, row, run);
            suspects.HasRepeatedTimes = true;
        }
        for (int i = 0; i < later.Length; i++)
        {
            if (double.IsNaN(later[i]))
                later[i] = earlier[i];
        }
        if (repeat == Repeat.Complement)
            Note("merged", store, row, "is merged with the one before it, whose empty cells it fills");
        else
            Note("events", store, row, "replaces the one before it, as the values after an event do");
        return repeat is Repeat.Complement or Repeat.Event;
    }

    private void Note(string kind, RowStore store, int row, string outcome)
    {
        if (reading.Notes.TryCountAgain(kind))
            return;
        string place = store.Locate(row);
        reading.Notes.Count(kind, count =>
            $"{Wording.Count(count, "row repeats", "rows repeat")} an index, the first at {place}. Each {outcome}."
        );
    }

    private bool IsCopy(RowStore store, int row, RunProgress run)
    {
        var locate = store.Locator;
        long later = Math.Max(run.LastRow, store.First + row);
        if (store.Time(row) < run.LastTime)
        {
            throw Refusal(
                $"The index goes back at {locate(later)}, and a file that is read block by block cannot be sorted. "
                    + "Sort its rows, or if a new run starts there, set data.trajectory or data.run_length."
            );
        }
        if (!store.Values(row).SequenceEqual(LastValues(store, run)))
            return false;
        reading.Notes.Count("copies", count =>
            $"{Wording.Count(count, "row repeats", "rows repeat")} another exactly and {Wording.Is(count)} left out, "
            + $"the first at {locate(later)}."
        );
        return true;
    }

    private KoopmanException Clash(RowStore store, int row, RunProgress run)
    {
        string earlier = store.Locator(Math.Min(run.LastRow, store.First + row));
        string later = store.Locator(Math.Max(run.LastRow, store.First + row));
        return Refusal(
            $"The index {run.LastTime.ToString(CultureInfo.InvariantCulture)} is repeated with other values: "
                + $"at {earlier} and at {later}. {RepeatAdvice.For(reading)}"
        );
    }

    private static KoopmanException Refusal(string message) => new(message) { Setting = "data.time" };
}
