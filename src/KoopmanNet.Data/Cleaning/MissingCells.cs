using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>The first column in which a row has no value, and whether it lacks only inputs.</summary>
internal readonly record struct MissingCell(int Column, bool IsInput);

/// <summary>Finds and counts the rows that lack a value, and refuses infinite ones.</summary>
internal sealed class MissingCells(TableReading reading)
{
    // From this width on, one vector pass over a row is faster than a loop.
    private const int WideRow = 17;

    private readonly Roles roles = reading.Roles;

    /// <summary>Whether a missing value is refused, rather than counted.</summary>
    public bool AreRefused { get; init; }

    /// <summary>Where the first missing value is.</summary>
    public string? FirstPlace { get; private set; }

    /// <summary>Null for a complete row.</summary>
    public MissingCell? Find(RowStore store, int row)
    {
        if (roles.Run is { } run && store.Run(row) == RunLabels.Missing)
            return new(run, IsInput: false);
        if (roles.Time is { } time && IsMissing(store.Time(row), store, row, time))
            return new(time, IsInput: false);

        var values = store.Values(row);
        if (values.Length >= WideRow && Blas.IndexOfNonFinite<double>(values) < 0)
            return null;
        int first = -1;
        for (int i = values.Length - 1; i >= 0; i--)
        {
            if (!double.IsFinite(values[i]) && IsMissing(values[i], store, row, roles.Values[i]))
                first = i;
        }
        return first < 0 ? null : new(roles.Values[first], IsInput: first >= roles.States.Length);
    }

    /// <summary>Counts a row that is left out, by its number in the table.</summary>
    public void Count(RowStore store, long row, int column)
    {
        FirstPlace ??= $"at {store.Locator(row)}, {reading.Table.Header.Describe(column)}";
        string place = FirstPlace;
        if (AreRefused)
            throw new KoopmanException($"The cell {place}, is empty or NaN. Give it a value at every step.");
        string remedy =
            roles.Time is not null && reading.Options.Resample is null
                ? " If that column is read less often than the others, data.resample interpolates it."
                : "";
        reading.Notes.Count("missing", count =>
            $"{Wording.Count(count, "row has", "rows have")} an empty or NaN cell, the first {place}. "
            + "Runs are split there, and no rows are paired across a split."
            + remedy
        );
    }

    private bool IsMissing(double value, RowStore store, int row, int column) =>
        double.IsInfinity(value) ? throw Infinite(store, row, column) : double.IsNaN(value);

    private KoopmanException Infinite(RowStore store, int row, int column) =>
        new(
            $"The number at {store.Locate(row)}, {reading.Table.Header.Describe(column)}, is infinite. "
                + "Correct it, or make it empty or NaN to split the run there."
        );
}
