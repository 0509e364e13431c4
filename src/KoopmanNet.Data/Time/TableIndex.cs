namespace KoopmanNet.Data;

/// <summary>What the index column of a table means, given the options.</summary>
/// <param name="Unit">The <see cref="ColumnNames.TimeUnit"/>.</param>
/// <param name="Origin">The <see cref="ColumnNames.TimeOrigin"/>.</param>
internal sealed record TableIndex(string? Unit, string? Origin)
{
    private const string UnixEpoch = "1970-01-01T00:00:00Z";

    /// <summary>Whether it holds dates and times with no zone, which may follow summer time.</summary>
    public bool IsLocalTime { get; private init; }

    /// <summary>The unit in which its numbers are written, if they are to be converted.</summary>
    private Unit? Written { get; init; }

    public static TableIndex Of(Table table, int column, ReadOptions options)
    {
        if (table.Dates(column) is { } dates)
            return new(dates.Unit, dates.Origin) { IsLocalTime = dates.IsLocalTime };
        var own = new TableIndex(table.TimeUnit(column), table.TimeOrigin(column));

        // Bare numbers in an array for a dated model are its own index, as predict writes it.
        bool isBare = table is ArrayTable or FieldTable && own is { Unit: null, Origin: null };
        if (isBare && options is { TimeUnit: null, Model: { TimeOrigin: not null } model })
            return new(model.TimeUnit, model.TimeOrigin);
        KoopmanException.Require(
            options.Calendar != CalendarKind.BusinessDays,
            "data.calendar",
            $"In {table.Name}, {table.Header.Describe(column)} holds no dates, so it has no business days. "
                + "Write its dates as in 2024-01-31, or remove data.calendar."
        );
        if (own.Origin is not null || options is { TimeUnit: null, Calendar: null })
            return own;
        return new("s", options.Calendar is null ? null : UnixEpoch)
        {
            Written = table.Header.CellUnits.ContainsKey(column) ? null : Durations.Find(options.TimeUnit),
        };
    }

    public void ToSeconds(RowBlock block)
    {
        if (Written is not { } unit)
            return;
        foreach (ref double time in block.Times.AsSpan(0, block.Count))
            time = unit.ToBase(time);
    }
}
