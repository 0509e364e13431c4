namespace KoopmanNet.Data;

/// <summary>Says how to settle an index that has different rows at the same time.</summary>
internal static class RepeatAdvice
{
    public static string For(TableReading reading)
    {
        if (reading.IsForModel && reading.Roles.Run is null)
        {
            string? name = reading.Options.Trajectory;
            string means = name is null ? "a file for each" : $"a column {Wording.Quote(name)}";
            return $"Remove one of the rows, or tell the runs apart with {means}.";
        }
        if (ByColumn(reading) is { } advice)
            return advice;
        if (reading.Roles.Run is not null)
            return "Remove one of the rows, or give each run an id of its own.";
        return "If the file holds several runs, set data.trajectory or data.run_length. "
            + "If each row is one sensor's reading, set data.tag and data.value. "
            + "If the stamps are too coarse to tell the rows apart, remove that column and set data.dt. "
            + "Otherwise remove one of the rows.";
    }

    /// <summary>The advice where a column seems to tell such rows apart, or null where none does.</summary>
    public static string? ByColumn(TableReading reading)
    {
        var (table, roles, _, _) = reading;
        var others = Enumerable.Range(0, table.Header.Width).Where(column => column != roles.Time);
        if (roles.Run is null && LookAlikes.Run(table, others) is { } run)
        {
            return $"If the file holds several runs, set data.trajectory to {table.Header.List([run])}; "
                + "if not, remove the repeated rows.";
        }
        var free = others.Where(column => column != roles.Run);
        if (reading.Options.Tag is null && LongFormat.Candidates(table.Header, free).ToArray() is [var columns, ..])
            return LongFormat.Advice(table.Header, columns);
        return null;
    }
}
