namespace KoopmanNet.Data;

/// <summary>Which axes of an array are time and runs. The others are those of a snapshot.</summary>
/// <param name="Time">Null for an array that is a single snapshot.</param>
/// <param name="Run">Null for an array that is a single run.</param>
internal sealed record FieldAxes(int? Time, int? Run = null)
{
    public int[] Spatial(StoredArray array) =>
        [.. Enumerable.Range(0, array.Rank).Where(axis => axis != Time && axis != Run)];

    public long[] SnapshotShape(StoredArray array) => [.. Spatial(array).Select(axis => array.Shape[axis])];

    public long Snapshots(StoredArray array) => Time is { } axis ? array.Shape[axis] : 1;

    public long Runs(StoredArray array) => Run is { } axis ? array.Shape[axis] : 1;

    /// <summary>The axes of an array that is to be read as a field, or null if it is not to be.</summary>
    public static FieldAxes? Of(StoredArray array, ReadOptions options, string place)
    {
        if (options.Model is { } model)
            return model.Grid is null ? null : Fitting(array, model.Grid, options);
        int? run = Counted(options.RunAxis, array, "run_axis", place);
        int? time = Counted(options.TimeAxis, array, "time_axis", place);
        if (time is null && (options.IsField || IsMisreadAsTable(array, options)))
        {
            time = NamedTime(array);
            run ??= time is null ? null : NamedRun(array);
        }
        KoopmanException.Require(
            run is null || (time is not null && time != run),
            "data.run_axis",
            $"{place} is {array.ShapeText}. With run_axis, set data.time_axis to another of its axes."
        );
        return time is null && !options.IsField ? null : new(time, run);
    }

    /// <summary>The axis that the file calls time, as NetCDF files do.</summary>
    public static int? NamedTime(StoredArray array) => Named(array, dimension => dimension.IsTime);

    /// <summary>The axis whose name says that it counts runs.</summary>
    public static int? NamedRun(StoredArray array) => Named(array, dimension => dimension.IsRun);

    private static int? Named(StoredArray array, Func<ArrayDimension, bool> isIt)
    {
        int axis = Array.FindIndex(array.Dimensions ?? [], dimension => dimension is not null && isIt(dimension));
        return axis < 0 ? null : axis;
    }

    /// <summary>A stack of tables has three axes. Time is the second, or the last where the options say so.</summary>
    private static bool IsMisreadAsTable(StoredArray array, ReadOptions options) =>
        (array.Rank, NamedTime(array)) switch
        {
            (> 3, _) or (3, 0) => true,
            (3, 2) => options is { SnapshotsAreColumns: not true, Time: null },
            _ => false,
        };

    /// <summary>
    /// The axes that leave the model's grid. Those that were given come first, but the arrays that predict writes
    /// have time first whatever the training data had, and a start may be a single snapshot.
    /// </summary>
    private static FieldAxes? Fitting(StoredArray array, FieldGrid grid, ReadOptions options)
    {
        int? Given(int? axis) => axis < 0 ? axis + array.Rank : axis;
        FieldAxes[] choices =
        [
            new(NamedTime(array) ?? Given(options.TimeAxis), Given(options.RunAxis)),
            new(Time: 0),
            new(Time: array.Rank - 1),
            new(Time: null),
            new(Time: 1, Run: 0),
        ];
        bool Exists(int? axis) => axis is null || (axis >= 0 && axis < array.Rank);
        long[] wanted = [.. grid.Shape.Select(length => (long)length)];
        bool Fits(FieldAxes axes) =>
            Exists(axes.Time) && Exists(axes.Run) && axes.SnapshotShape(array).SequenceEqual(wanted);

        // A matrix that does not fit may still be a table of the states. Anything else is refused as a field.
        bool mayBeTable = array.Rank <= 2 && (array.Shape.Contains(grid.States) || grid.Variables.Count > 1);
        var asGiven = Exists(choices[0].Time) && Exists(choices[0].Run) ? choices[0] : new(Time: null);
        return Array.Find(choices, Fits) ?? (mayBeTable ? null : asGiven);
    }

    /// <summary>An axis that is counted from 0, or from the end if it is negative.</summary>
    private static int? Counted(int? axis, StoredArray array, string key, string place)
    {
        KoopmanException.Require(
            axis is null || (axis >= -array.Rank && axis < array.Rank),
            "data." + key,
            $"{key} is {axis}, but {place} is {array.ShapeText}, with axes from 0 to {array.Rank - 1}. "
                + "Choose one of those, or -1 for the last."
        );
        return axis < 0 ? axis + array.Rank : axis;
    }
}
