namespace KoopmanNet.Data;

/// <summary>Puts the rows of a whole run in the order of their index.</summary>
internal static class RowSorter
{
    /// <summary>The place of the first row whose index is below an earlier one, or -1.</summary>
    public static int FirstStepBack(RunRows group)
    {
        var rows = group.Rows.Span;
        double latest = double.NegativeInfinity;
        for (int i = 0; i < rows.Length; i++)
        {
            double time = group.Store.Time(rows[i]);
            if (time < latest)
                return i;
            if (time > latest)
                latest = time;
        }
        return -1;
    }

    /// <summary>Sorts in place, and returns whether that was needed.</summary>
    public static bool Sort(RunRows group, Notes notes)
    {
        int back = FirstStepBack(group);
        if (back < 0)
            return false;
        var rows = group.Rows.Span;
        string place = group.Store.Locate(rows[back]);
        notes.Count("sorted", count =>
            $"The index goes back at {place}, so the rows of {Wording.Count(count, "run")} were sorted by it. "
            + "If a new run starts there, set data.trajectory or data.run_length."
        );

        // A row with no index stays behind the row that it follows.
        double[] keys = new double[rows.Length];
        for (int i = 0; i < keys.Length; i++)
        {
            keys[i] = group.Store.Time(rows[i]);
            if (double.IsNaN(keys[i]))
                keys[i] = i == 0 ? double.MinValue : Math.BitIncrement(keys[i - 1]);
        }
        keys.AsSpan().Sort(rows);
        return true;
    }
}
