using KoopmanNet.Data;
using KoopmanNet.Numerics;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Runs;

/// <summary>Turns a config's `data` section into training, validation and test data in memory.</summary>
internal static class DataLoader
{
    private static readonly string[] FileKeys =
    [
        "variable",
        "sheet",
        "snapshots_are_columns",
        "time_axis",
        "run_axis",
        "files_are_snapshots",
        "coordinates",
        "every",
        "run_length",
        "date_order",
        "calendar",
        "time_unit",
        "missing",
        "skip_events",
        "tag",
        "value",
        "resample",
    ];

    /// <summary>Loads and splits the data. Its warnings are all in the split's.</summary>
    /// <param name="config">The section.</param>
    /// <param name="delays">
    /// The rows that each part must hold before its first forecast: the <see cref="LeadIn"/>.
    /// </param>
    /// <param name="warmUp">The config's, for which a short held-out tail is made longer.</param>
    public static DataSplit Load(DataConfig config, int delays, int? warmUp = null)
    {
        Check(config);
        var (all, validation, test) = Sources(config);
        var shares = Shares(config);
        var split = DataSplit.Of(
            all,
            shares.Validation,
            shares.Test,
            Math.Clamp(delays, 0, Limits.Delays),
            warmUp ?? 0
        );
        return new(split.Train, validation ?? split.Validation, test ?? split.Test)
        {
            Warnings =
            [
                .. all.Warnings,
                .. validation?.Warnings ?? [],
                .. test?.Warnings ?? [],
                .. split.Warnings,
                .. Leaks(config),
            ],
        };
    }

    /// <summary>
    /// The rows of a run before the one that its first forecast starts from: its history, or its warm-up.
    /// </summary>
    public static int LeadIn(RunConfig config) => Math.Max(config.Model.History, (config.Evaluation.WarmUp ?? 1) - 1);

    /// <summary>Refuses a section that does not name one source of data.</summary>
    public static void Check(DataConfig config)
    {
        KoopmanException.Require(
            config.Train is not null || config.System is not null || config.InMemory is not null,
            "data.train",
            "There is no data. Under 'data:', give 'train: FILE', "
                + $"or 'system:' with one of: {string.Join(", ", Systems.Names)}."
        );
        KoopmanException.Require(
            config.Train is null || config.System is null,
            "data.system",
            "Both train and system name the data. Keep one of them."
        );
        KoopmanException.Require(
            config.Trajectories is null || config.System is not null,
            "data.trajectories",
            "trajectories is the number of runs of a built-in system. "
                + "To name the column that tells runs apart, write 'trajectory'."
        );
    }

    /// <summary>What is held out of the training data. A part with data of its own takes nothing.</summary>
    public static SplitSetting Shares(DataConfig config)
    {
        bool hasOwnHeldOut = config.HasValidation || config.HasTest || config.System is not null;
        var shares = config.Split ?? (hasOwnHeldOut ? default : SplitSetting.Usual);
        return new(config.HasValidation ? 0 : shares.Validation, config.HasTest ? 0 : shares.Test);
    }

    /// <summary>
    /// Reads files by a model's columns. Their own spacing stays to be found, since it may be irregular.
    /// </summary>
    public static Trajectories ReadFor(
        IEnumerable<string> paths,
        ColumnNames columns,
        double dt,
        ReadOptions layout,
        bool needInputs = true
    )
    {
        var data = TrajectoryFile.ReadFor(paths, columns, dt, layout, needInputs);
        return new(data, data.HasCommonGap ? dt : layout.Dt, data.Columns) { Warnings = data.Warnings };
    }

    /// <summary>A warning for each held-out part that is also training data.</summary>
    public static IEnumerable<string> Leaks(DataConfig config)
    {
        var parts = new[]
        {
            ("validation", config.Validation, config.InMemory?.Validation),
            ("test", config.Test, config.InMemory?.Test),
        };
        foreach (var (part, paths, runs) in parts)
        {
            string? shared = Path.GetFileName(paths?.Intersect(config.Train ?? []).FirstOrDefault());
            if (runs is not null && runs.Intersect(config.InMemory!.Train).Any())
                shared = "A run";
            if (shared is not null)
                yield return $"{shared} is both training and {part} data, so the {part} scores are not held out.";
        }
    }

    /// <summary>The data to be split, and the held-out parts that have a source of their own.</summary>
    private static (Trajectories All, Trajectories? Validation, Trajectories? Test) Sources(DataConfig config)
    {
        if (config.InMemory is { } given)
            return (Select(given.Train, config), HeldOut(given.Validation), HeldOut(given.Test));

        var all = config.System is null
            ? TrajectoryFile.Read(config.Train!, config.ToOptions())
            : Simulate(config, config.Trajectories, seed: 0);
        var validation = ReadHeldOut(config.Validation, config, all);
        var test = ReadHeldOut(config.Test, config, all);
        if (config is { System: { } name, Split: null })
        {
            var system = Systems.Find(name);
            int most = Math.Max(10, all.Count / 5);
            validation ??= Simulate(config, Math.Min(system.ValidationRuns, most), seed: 1);
            test ??= Simulate(config, Math.Min(system.TestRuns, most), seed: 2);
        }
        return (all, validation, test);

        Trajectories? HeldOut(Trajectories? runs)
        {
            runs?.RequireColumns(given.Train.Columns);
            return runs is null ? null : Select(runs, config);
        }
    }

    private static Trajectories? ReadHeldOut(IReadOnlyList<string>? paths, DataConfig config, Trajectories train)
    {
        if (paths is null)
            return null;
        var data = ReadFor(paths, train.Columns, train.GivenDt ?? train.CommonGap ?? 1, config.ToOptions());
        if (train.HasCommonGap)
            return data;
        // Beside irregular training data, a few held-out rows that happen to be even must not be taken for a grid.
        return new(data, train.GivenDt, data.Columns) { Warnings = data.Warnings, IsScattered = true };
    }

    private static Trajectories Simulate(DataConfig config, int? count, int seed) =>
        Select(Systems.Simulate(config.System!, count, seed), config);

    /// <summary>Applies the keys that mean something for runs that come from no file, and refuses the others.</summary>
    private static Trajectories Select(Trajectories data, DataConfig config)
    {
        string source = config.System is null ? "data in memory" : "a built-in system";
        foreach (var setting in Setting.Of(typeof(DataConfig)).Where(setting => FileKeys.Contains(setting.Key)))
        {
            KoopmanException.Require(
                setting.Property.GetValue(config) is null,
                $"data.{setting.Key}",
                $"{setting.Key} describes a file, and {source} has none. Remove it."
            );
        }
        if (config is { States: null, Inputs: null, Dt: null })
            return data;

        var columns = data.Columns with
        {
            States = config.States ?? data.Columns.States,
            Inputs = config.Inputs ?? data.Columns.Inputs,
            Grid = config.States is null ? data.Columns.Grid : null,
        };
        int[] states = [.. columns.States.Select(name => Place(name, data.Columns.States, "states"))];
        int[] inputs = [.. columns.Inputs.Select(name => Place(name, data.Columns.Inputs, "inputs"))];
        var runs = data.Select(run => new Trajectory(Pick(run.X, states), run.T, Pick(run.U, inputs), run.Name));
        return new(runs, config.Dt ?? data.GivenDt, columns) { Warnings = data.Warnings };

        static Mat<double> Pick(Mat<double> values, int[] places) =>
            Mat.Build(values.Rows, places.Length, (row, column) => values[row, places[column]]);

        int Place(string name, IReadOnlyList<string> known, string key)
        {
            var places = new NameIndex(known).Find(name);
            KoopmanException.Require(
                places is [_],
                $"data.{key}",
                $"{config.System ?? "The data"} has no {Wording.Quote(name)} among its {key} "
                    + $"({Wording.Names(known)}). Choose from those."
            );
            return places[0];
        }
    }
}
