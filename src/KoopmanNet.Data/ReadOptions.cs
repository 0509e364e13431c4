namespace KoopmanNet.Data;

/// <summary>
/// Which of a file's numbers are what. Names match whatever their case, spaces and accents. Columns with no name are
/// x0, x1 and so on.
/// </summary>
public sealed record ReadOptions
{
    /// <summary>The index column: time, angle, anything. Without it, rows are <see cref="Dt"/> apart from 0.</summary>
    public string? Time { get; init; }

    /// <summary>
    /// The step between the rows that are kept. The default is the most common gap, or 1 without an index column.
    /// </summary>
    public double? Dt { get; init; }

    /// <summary>The column that tells runs apart. Separate files are separate runs too.</summary>
    public string? Trajectory { get; init; }

    /// <summary>The measured channels. The default is every other numeric column.</summary>
    public IReadOnlyList<string>? States { get; init; }

    /// <summary>The control inputs. A row's input acts between that row and the next.</summary>
    public IReadOnlyList<string>? Inputs { get; init; }

    /// <summary>
    /// The array to read from a .npz, .mat or HDF5 file. With * in it, each array that matches is a run.
    /// </summary>
    public string? Variable { get; init; }

    /// <summary>The sheet to read from a workbook. With * in it, each sheet that matches is a run.</summary>
    public string? Sheet { get; init; }

    /// <summary>
    /// Whether time runs along the columns, as is usual for DMD. Left unset, rows are time, with a warning where that
    /// looks wrong.
    /// </summary>
    public bool? SnapshotsAreColumns { get; init; }

    /// <summary>
    /// Makes an array a field, and names its axis of time: from 0, or from the end if negative. The other axes are the
    /// grid, and points that are mostly NaN are masked.
    /// </summary>
    public int? TimeAxis { get; init; }

    /// <summary>The axis of a field's array that counts separate runs, if it has one.</summary>
    public int? RunAxis { get; init; }

    /// <summary>Whether the files are one run of a field, each with a snapshot or a few snapshots in a row.</summary>
    public bool FilesAreSnapshots { get; init; }

    /// <summary>The columns or vectors that say where the points of a field lie.</summary>
    public IReadOnlyList<string>? Coordinates { get; init; }

    /// <summary>Keeps the first row of each run and every this many after it.</summary>
    public int Every { get; init; } = 1;

    /// <summary>The rows in each run, for a file of stacked runs with no column to tell them apart.</summary>
    public int? RunLength { get; init; }

    /// <summary>How to read a date such as 01/02/2024, where no date in the file settles it.</summary>
    public DateOrder? DateOrder { get; init; }

    /// <summary>Numbers that stand for no reading, such as -9999. They count as empty cells.</summary>
    public IReadOnlyList<double>? Missing { get; init; }

    /// <summary>Words that stand for no reading, such as "Bad", whatever their case.</summary>
    public IReadOnlyList<string>? MissingWords { get; init; }

    /// <summary>
    /// Whether rows with text and no reading, such as "door opened", are skipped rather than refused.
    /// </summary>
    public bool? SkipEvents { get; init; }

    /// <summary>
    /// For a file with a row for each reading: the column that says what was read. Each tag becomes a column.
    /// </summary>
    public string? Tag { get; init; }

    /// <summary>The column of the readings that <see cref="Tag"/> names.</summary>
    public string? Value { get; init; }

    /// <summary>
    /// The unit in which a numeric index is written: ns, us, ms, s, min, h or d. It is converted to seconds.
    /// </summary>
    public string? TimeUnit { get; init; }

    /// <summary>Says that the index is dates, and which days count.</summary>
    public CalendarKind? Calendar { get; init; }

    /// <summary>Puts each run on an even grid with this step. States are interpolated, and inputs are held.</summary>
    public double? Resample { get; init; }

    /// <summary>Set in a trial reading, which records here what a key could settle.</summary>
    internal Suspects? Suspects { get; init; }

    /// <summary>The columns of the model that the file is read for, if it is.</summary>
    internal ColumnNames? Model { get; init; }

    /// <summary>The columns of the first file, once a later one is read.</summary>
    internal ColumnNames? FirstFile { get; init; }

    /// <summary>The columns whose grid and clock a file is held to, if there are any yet.</summary>
    internal ColumnNames? Settled => Model ?? FirstFile;

    /// <summary>Whether a key says that the data is a field.</summary>
    internal bool IsField => TimeAxis is not null || RunAxis is not null || FilesAreSnapshots;

    /// <summary>Every column that is asked for by name.</summary>
    internal IEnumerable<string> Named =>
        new[] { Time, Trajectory }.OfType<string>().Concat(States ?? []).Concat(Inputs ?? []);

    internal void Validate()
    {
        ValidateValues();
        KoopmanException.Require(
            Tag is null == Value is null,
            Tag is null ? "data.value" : "data.tag",
            "tag names the column that says what each row measures, and value the column of the readings. Set both."
        );
        KoopmanException.Require(
            Tag is null || RunLength is null,
            "data.run_length",
            "With tag, the rows of a run are not counted. Tell the runs apart with trajectory instead."
        );
        KoopmanException.Require(
            Coordinates is null || IsField || Model is not null,
            "data.coordinates",
            "coordinates places the points of a field. Set time_axis or files_are_snapshots too, or remove it."
        );
        KoopmanException.Require(
            SnapshotsAreColumns is null || !IsField,
            "data.snapshots_are_columns",
            "snapshots_are_columns describes a table, and the data is a field. Remove it: time_axis says where time is."
        );
        RequireTime(Resample, "resample");
        RequireTime(TimeUnit, "time_unit");
        RequireTime(Calendar, "calendar");

        void RequireTime(object? value, string key) =>
            KoopmanException.Require(
                value is null || Time is not null || Model is not null,
                "data." + key,
                $"{key} works on the index, and none is named. Set data.time to the column that holds it."
            );
    }

    /// <summary>Checks what is set, but not yet that what it needs is set too.</summary>
    internal void ValidateValues()
    {
        KoopmanException.Require(
            Resample is null || (Resample > 0 && double.IsFinite(Resample.Value)),
            "data.resample",
            $"resample is {Resample}, but must be the step of the grid, a positive number."
        );
        KoopmanException.Require(
            TimeUnit is null || Durations.Find(TimeUnit) is not null,
            "data.time_unit",
            $"time_unit is {Wording.Quote(TimeUnit)}, but must be one of {Durations.Names}."
        );
        if (Calendar is { } calendar)
            KoopmanException.RequireDefined(calendar, "data.calendar");
        KoopmanException.Require(
            Dt is null || (Dt > 0 && double.IsFinite(Dt.Value)),
            "data.dt",
            $"dt is {Dt}, but must be a positive number."
        );
        KoopmanException.Require(Every >= 1, "data.every", $"every is {Every}, but must be 1 or more.");
        KoopmanException.Require(
            RunLength is null or >= 1,
            "data.run_length",
            $"run_length is {RunLength}, but must be 1 or more."
        );
        KoopmanException.Require(
            RunLength is null || Trajectory is null || Model is not null,
            "data.run_length",
            "Both trajectory and run_length say where runs end. Keep one of them."
        );
    }
}
