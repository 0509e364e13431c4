namespace KoopmanNet.Data;

/// <summary>Decides whether time runs along the rows or the columns of a file's matrices.</summary>
internal static class ArrayOrientation
{
    // With this many columns, a matrix may well hold snapshots in them, however many rows it has.
    private const int ManyColumns = 10;

    // A 3-D array whose last axis is longer than this may well be a field.
    private const int FewChannels = 4;

    /// <summary>
    /// Rows are time, unless the options say otherwise, or only the other way fits the other variables or the model.
    /// </summary>
    public static bool SnapshotsAreColumns(
        string file,
        List<Variable> variables,
        Variable main,
        ReadOptions options,
        Notes notes
    )
    {
        if (options.SnapshotsAreColumns is { } given)
            return given;
        if (main.IsVector || main.First.Shape is not [.., var rows, var columns])
            return false;

        string array = $"{VariablePath.Place(file, main.First.Label)} is {main.First.ShapeText}";
        bool ByColumnsIf(bool onlyColumnsFit, string evidence)
        {
            if (onlyColumnsFit)
            {
                notes.Add(
                    "snapshots",
                    $"{array}, which fits {evidence} only with time along its columns, so it is read that way."
                );
            }
            return onlyColumnsFit;
        }

        // An input is no evidence, since it may end one sample early.
        if (variables.Find(variable => variable.IsVector && !variable.IsInput) is { First.Count: var samples })
            return ByColumnsIf(samples == columns && samples != rows, "the other variables");
        if (options.Model is { } model)
            return ByColumnsIf(OnlyRowsFitModel(rows, columns, model, options), "the model");
        if (main.First.Shape is [var runs, _, > FewChannels])
        {
            notes.Add(
                "snapshots",
                $"{array}, and is read as {Wording.Count(runs, "run")} of {rows} snapshots of {columns} channels. "
                    + "If it is one run of a 2-D field, set data.time_axis to its axis of time, counted from 0. "
                    + "Set data.snapshots_are_columns to true if time runs along the last axis of each run, "
                    + "or to false if this is right."
            );
        }
        else if (columns > rows || columns >= ManyColumns)
        {
            notes.Add(
                "snapshots",
                $"{array}, and is read as {Wording.Count(rows, "snapshot")} of {columns} channels. "
                    + "Set data.snapshots_are_columns to true if time runs along the columns, "
                    + "or to false if this is right."
            );
        }
        return false;
    }

    /// <summary>Whether there is a row for each of the model's channels, and no such match in the columns.</summary>
    private static bool OnlyRowsFitModel(long rows, long columns, ColumnNames model, ReadOptions options)
    {
        bool isComplex = model.States[0].EndsWith(".re", StringComparison.Ordinal);
        long channels = isComplex ? model.States.Count / 2 : model.States.Count;
        long otherColumns = options.Named.Count() - options.States!.Count;
        bool columnsFit = columns >= channels && columns <= channels + otherColumns;
        return rows == channels && !columnsFit;
    }
}
