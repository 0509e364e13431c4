using System.ComponentModel;
using KoopmanNet.Data;

namespace KoopmanNet.Workflows.Config;

/// <summary>The `data` section.</summary>
internal sealed record DataConfig
{
    [Description("The training data: a file, a pattern or a list, relative to the config.")]
    public IReadOnlyList<string>? Train { get; init; }

    [Description("The data on which models and training steps are chosen.")]
    public IReadOnlyList<string>? Validation { get; init; }

    [Description("The data for the final score.")]
    public IReadOnlyList<string>? Test { get; init; }

    [Description("A built-in system to simulate, instead of files.")]
    public string? System { get; init; }

    [Description("The number of training runs of the built-in system.")]
    public int? Trajectories { get; init; }

    [Description(
        "The shares for training, validation and test, or none. "
            + "The default is [0.8, 0.1, 0.1] if there are no validation or test files."
    )]
    public SplitSetting? Split { get; init; }

    [Description("The index column: time, angle, anything. Without it, rows are dt apart from 0.")]
    public string? Time { get; init; }

    [Description("The step of the model. The default is the most common gap between rows, or 1.")]
    public double? Dt { get; init; }

    [Description("The column that tells runs apart. Separate files are separate runs too.")]
    public string? Trajectory { get; init; }

    [Description("The measured channels. The default is every other numeric column.")]
    public IReadOnlyList<string>? States { get; init; }

    [Description("The control inputs. A row's input acts between that row and the next.")]
    public IReadOnlyList<string>? Inputs { get; init; }

    [Description("The array to read from a .npz, .mat or HDF5 file.")]
    public string? Variable { get; init; }

    [Description("The sheet to read from a workbook.")]
    public string? Sheet { get; init; }

    [Description("Whether time runs along the columns, as is usual for DMD.")]
    public bool? SnapshotsAreColumns { get; init; }

    [Description("The array is a field, and this is its axis of time: from 0, or from the end if negative.")]
    public int? TimeAxis { get; init; }

    [Description("The axis of a field's array that counts separate runs.")]
    public int? RunAxis { get; init; }

    [Description("Whether the files are one run of a field, each with a snapshot or a few snapshots in a row.")]
    public bool? FilesAreSnapshots { get; init; }

    [Description("The columns or vectors that say where the points of a field lie.")]
    public IReadOnlyList<string>? Coordinates { get; init; }

    [Description("Keeps every k-th row of each run.")]
    public int? Every { get; init; }

    [Description("The rows in each run, for a file of stacked runs with no column to tell them apart.")]
    public int? RunLength { get; init; }

    [Description("How to read a date such as 01/02/2024.")]
    public DateOrder? DateOrder { get; init; }

    [Description("dates: the index is dates, and forecasts are dated. business-days: the same, without weekends.")]
    public CalendarKind? Calendar { get; init; }

    [Description("The unit in which a numeric index is written: ns, us, ms, s, min, h or d. dt is then in seconds.")]
    public string? TimeUnit { get; init; }

    [Description("The numbers and words that stand for no reading.")]
    public IReadOnlyList<MissingCode>? Missing { get; init; }

    [Description("Skips the rows that have text and no reading, such as a logger's events.")]
    public bool? SkipEvents { get; init; }

    [Description("For a file with a row for each reading: the column that says what was read.")]
    public string? Tag { get; init; }

    [Description("For a file with a row for each reading: the column of the readings.")]
    public string? Value { get; init; }

    [Description("Puts each run on an even grid with this step. States are interpolated, and inputs are held.")]
    public double? Resample { get; init; }

    [Description(
        "Whether a classical fit reads its files block by block. "
            + "By default it does when they would not fit in memory."
    )]
    public bool? Stream { get; init; }

    /// <summary>Not a key: runs that a program gives in place of files.</summary>
    internal Runs.DataInMemory? InMemory { get; init; }

    /// <summary>Whether the validation data has a source of its own, in files or in memory.</summary>
    public bool HasValidation => Validation is not null || InMemory?.Validation is not null;

    /// <summary>Whether the test data has a source of its own, in files or in memory.</summary>
    public bool HasTest => Test is not null || InMemory?.Test is not null;

    /// <summary>The training, validation and test files, in that order.</summary>
    public string[] AllPaths() => [.. Train ?? [], .. Validation ?? [], .. Test ?? []];

    public ReadOptions ToOptions() =>
        new()
        {
            Time = Time,
            Dt = Dt,
            Trajectory = Trajectory,
            States = States,
            Inputs = Inputs,
            Variable = Variable,
            Sheet = Sheet,
            SnapshotsAreColumns = SnapshotsAreColumns,
            TimeAxis = TimeAxis,
            RunAxis = RunAxis,
            FilesAreSnapshots = FilesAreSnapshots ?? false,
            Coordinates = Coordinates,
            Every = Every ?? 1,
            RunLength = RunLength,
            DateOrder = DateOrder,
            Calendar = Calendar,
            TimeUnit = TimeUnit,
            Missing = Missing?.Select(code => code.Number).OfType<double>().ToArray(),
            MissingWords = Missing?.Select(code => code.Word).OfType<string>().ToArray(),
            SkipEvents = SkipEvents,
            Tag = Tag,
            Value = Value,
            Resample = Resample,
        };

    /// <summary>A copy with each list of paths mapped. The map is told the list's key.</summary>
    public DataConfig MapPaths(Func<IReadOnlyList<string>, string, IReadOnlyList<string>> map) =>
        this with
        {
            Train = Train is null ? null : map(Train, "data.train"),
            Validation = Validation is null ? null : map(Validation, "data.validation"),
            Test = Test is null ? null : map(Test, "data.test"),
        };
}
