using KoopmanNet.Data;
using KoopmanNet.Numerics;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Runs;

/// <summary>Turns a config's `data` section into training, validation and test data.</summary>
internal static class DataLoader
{
    /// <summary>Loads and splits the data. Its warnings are all in the split's. Each part must hold a history of <paramref name="delays"/> rows.</summary>
    public static DataSplit Load(DataConfig config, int delays)
    {
        Check(config);
        var all = config.System is null
            ? TrajectoryFile.Read(config.Train!, config.ToOptions())
            : Simulate(config, config.Trajectories, seed: 0);
        var (validation, test) = (HeldOut(config.Validation, config, all), HeldOut(config.Test, config, all));
        if (config is { System: { } name, Split: null })
        {
            var system = Systems.Find(name);
            int most = Math.Max(10, all.Count / 5);
            validation ??= Simulate(config, Math.Min(system.ValidationRuns, most), seed: 1);
            test ??= Simulate(config, Math.Min(system.TestRuns, most), seed: 2);
        }
        var shares = Shares(config, validation is not null, test is not null);
        var split = all.Split(shares.Validation, shares.Test, Math.Clamp(delays, 0, Limits.Delays));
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

    /// <summary>Refuses a section that does not name one source of data.</summary>
    public static void Check(DataConfig config)
    {
        KoopmanException.Require(
            config.Train is not null || config.System is not null,
            "data.train",
            $"There is no data. Under 'data:', give 'train: FILE', or 'system:' with one of: {string.Join(", ", Systems.Names)}."
        );
        KoopmanException.Require(
            config.Train is null || config.System is null,
            "data.system",
            "Both train and system name the data. Keep one of them."
        );
        KoopmanException.Require(
            config.Trajectories is null || config.System is not null,
            "data.trajectories",
            "trajectories is the number of runs of a built-in system. To name the column that tells runs apart, write 'trajectory'."
        );
    }

    /// <summary>What is held out of the training data, given which parts have data of their own.</summary>
    public static SplitSetting Shares(DataConfig config, bool hasValidation, bool hasTest)
    {
        var shares = config.Split ?? (hasValidation || hasTest ? default : SplitSetting.Usual);
        return new(hasValidation ? 0 : shares.Validation, hasTest ? 0 : shares.Test);
    }

    /// <summary>Reads files by a model's columns. Their own spacing stays to be found, since it may be irregular.</summary>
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

    private static Trajectories? HeldOut(IReadOnlyList<string>? paths, DataConfig config, Trajectories train)
    {
        var data = paths is null
            ? null
            : ReadFor(paths, train.Columns, train.GivenDt ?? train.CommonGap ?? 1, config.ToOptions());
        return data is null || train.HasCommonGap
            ? data
            : new(data, train.GivenDt, data.Columns) { Warnings = data.Warnings, IsScattered = true };
    }

    public static IEnumerable<string> Leaks(DataConfig config) =>
        from part in new[] { (Name: "validation", Paths: config.Validation), (Name: "test", Paths: config.Test) }
        from path in (part.Paths ?? []).Intersect(config.Train ?? []).Take(1)
        select $"{Path.GetFileName(path)} is both training and {part.Name} data, so the {part.Name} scores are not held out.";

    private static Trajectories Simulate(DataConfig config, int? count, int seed)
    {
        var fileOnly = Setting
            .Of(typeof(DataConfig))
            .FirstOrDefault(setting =>
                setting.Key
                    is "variable"
                        or "sheet"
                        or "snapshots_are_columns"
                        or "every"
                        or "run_length"
                        or "date_order"
                && setting.Property.GetValue(config) is not null
            );
        KoopmanException.Require(
            fileOnly is null,
            $"data.{fileOnly?.Key}",
            $"{fileOnly?.Key} describes a file, and a built-in system has none. Remove it."
        );
        var data = Systems.Simulate(config.System!, count, seed);
        if (config is { States: null, Inputs: null, Dt: null })
            return data;
        var columns = data.Columns with
        {
            States = config.States ?? data.Columns.States,
            Inputs = config.Inputs ?? data.Columns.Inputs,
        };
        int[] states = Places(columns.States, data.Columns.States, "states"),
            inputs = Places(columns.Inputs, data.Columns.Inputs, "inputs");
        return new(
            data.Select(run => new Trajectory(Pick(run.X, states), run.T, Pick(run.U, inputs), run.Name)),
            config.Dt ?? data.Dt,
            columns
        );

        static Mat<double> Pick(Mat<double> values, int[] places) =>
            Mat.Build(values.Rows, places.Length, (i, j) => values[i, places[j]]);

        int[] Places(IReadOnlyList<string> wanted, IReadOnlyList<string> known, string key) =>
            [
                .. wanted.Select(name =>
                    new NameIndex(known).Find(name) is [var place]
                        ? place
                        : throw new KoopmanException(
                            $"{config.System} has no {Wording.Quote(name)} among its {key} ({Wording.Names(known)}). Choose from those."
                        )
                        {
                            Setting = "data." + key,
                        }
                ),
            ];
    }
}
