namespace KoopmanNet.Data;

/// <summary>The values that one column has in a run, and the row of each.</summary>
internal readonly record struct ColumnReadings(int[] Rows, double[] Values);

/// <summary>One run as the resampler takes it: column by column, without the empty cells.</summary>
/// <param name="Run">The run.</param>
/// <param name="Stamps">The rising times of its rows. There is at least one.</param>
/// <param name="Column">The readings of a state or an input, by its place among the values of a row.</param>
/// <param name="FirstPlace">Where its first row is, for messages.</param>
internal sealed record RunReadings(
    RunProgress Run,
    double[] Stamps,
    Func<int, ColumnReadings> Column,
    string FirstPlace
)
{
    /// <summary>
    /// The rows that have a time and a run, or null if none has. The others are counted, and infinite values are
    /// refused. A column is copied only when it is asked for, so that memory does not hold the run twice.
    /// </summary>
    public static RunReadings? Of(RunRows group, MissingCells missing, Roles roles)
    {
        var store = group.Store;
        List<int> placed = new(group.Rows.Length);
        foreach (int row in group.Rows.Span)
        {
            if (missing.Find(store, row) is { } cell && (cell.Column == roles.Time || cell.Column == roles.Run))
                missing.Count(store, store.First + row, cell.Column);
            else
                placed.Add(row);
        }
        if (placed.Count == 0)
            return null;
        return new(group.Run, [.. placed.Select(store.Time)], ColumnAt, store.Locate(placed[0]));

        ColumnReadings ColumnAt(int slot)
        {
            double Value(int row) => store.Values(placed[row])[slot];

            int[] rows = [.. Enumerable.Range(0, placed.Count).Where(row => !double.IsNaN(Value(row)))];
            return new(rows, Array.ConvertAll(rows, Value));
        }
    }
}
