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
        return "If the file holds several runs, set data.trajectory or data.run_length; if not, remove one of the rows.";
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
        return null;
    }
}
