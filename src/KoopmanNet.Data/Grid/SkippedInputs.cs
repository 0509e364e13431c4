namespace KoopmanNet.Data;

/// <summary>Warns where keeping every k-th row loses inputs that acted on the system.</summary>
internal static class SkippedInputs
{
    /// <summary>Counts the rows to be skipped whose inputs differ from those of the kept row before them.</summary>
    public static void Count(TableReading reading, RunRows group, int every)
    {
        var (run, store, _) = group;
        var rows = group.Rows.Span;
        int lost = 0;
        for (int i = 0; i < rows.Length; i++)
        {
            var inputs = store.Values(rows[i])[reading.Roles.States.Length..];
            run.KeptInputs ??= new double[inputs.Length];
            if ((run.RowsSeen + i) % every == 0)
                inputs.CopyTo(run.KeptInputs);
            else if (!inputs.SequenceEqual(run.KeptInputs) && !inputs.Contains(double.NaN))
                lost++;
        }
        if (lost == 0)
            return;
        string remedy = reading.Roles.Time is null ? "give the file a time column and set" : "set";
        reading.Notes.Count(
            "skipped inputs",
            count =>
                $"data.every drops the inputs of {Wording.Count(count, "row")} in which they had changed. "
                + "They acted on the system but are lost, so the inputs' effect is misjudged: "
                + $"for noise-like inputs B comes out about {every} times too small. Remove data.every, "
                + $"or {remedy} data.resample to the longer step instead, which takes the mean of the inputs between.",
            lost
        );
    }
}
