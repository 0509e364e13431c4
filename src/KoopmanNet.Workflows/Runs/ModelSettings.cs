using KoopmanNet.Data;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Runs;

/// <summary>The config that travels in a model, so that later commands read files and score as its training did.</summary>
internal static class ModelSettings
{
    /// <summary>A model is handed on, so it keeps the names of the data files and not their folders.</summary>
    public static KoopmanModel Attach(KoopmanModel model, RunConfig config) =>
        new(
            model.Parts with
            {
                Config = ConfigWriter
                    .ToJson(
                        new()
                        {
                            Data = config.Data.MapPaths(
                                (paths, _) =>
                                    [.. paths.Take(100).Select(path => Path.GetFileName(FilePatterns.Split(path).File))]
                            ),
                            Model = config.Model,
                            Training = config.Training with
                            {
                                CheckpointEvery = new Training.TrainingOptions().CheckpointEvery,
                            },
                            Evaluation = config.Evaluation,
                        }
                    )
                    .ToJsonString(),
            }
        );

    public static EvaluationConfig Evaluation(KoopmanModel model) =>
        Section(model, "evaluation", new EvaluationConfig());

    /// <summary>The steps of the windows that a network was trained on, if the model is one and its config says so.</summary>
    public static int? TrainedHorizon(KoopmanModel model) =>
        model.Observables == ObservableKind.Neural
            ? Section(model, "training", new Training.TrainingOptions()).Horizon ?? Evaluation(model).Horizon
            : null;

    /// <summary>
    /// Reads a file for a model. One of the same type as the training files is taken to be laid out like them.
    /// <paramref name="overrides"/> are `data` keys, as KEY=VALUE.
    /// </summary>
    public static Trajectories Read(KoopmanModel model, string path, IEnumerable<string> overrides, bool forScoring)
    {
        var trained = Section(model, "data", new DataConfig());
        bool alike = trained.Train?.Any(file =>
            Path.GetExtension(file)
                .Equals(Path.GetExtension(FilePatterns.Split(path).File), StringComparison.OrdinalIgnoreCase)
        )
            ?? false;
        var layout = alike ? trained : new() { DateOrder = trained.DateOrder };
        var given = ConfigFile.Override(new MapNode([], "--set"), overrides);
        var files = FilePatterns.Expand([path], "");

        // An index column shows for itself whether the file is as fine as the training files were before rows were skipped.
        var data = With(model.Columns.Time is null ? layout : layout with { Every = null });
        if (layout.Every is { } every and > 1 && given.Find("data.every") is null)
        {
            if (model.Columns.Time is null)
                return new(data, data.GivenDt, data.Columns)
                {
                    Warnings =
                    [
                        .. data.Warnings,
                        $"One row in {every} of {path} is used, as in training. To use each row, add --set data.every=1.",
                    ],
                };
            if (forScoring && TimeGrid.CommonGap(data) is { } gap && Math.Round(model.Dt / gap.Dt) == every)
                return With(layout);
        }
        return data;

        Trajectories With(DataConfig config) =>
            DataLoader.ReadFor(
                files,
                model.Columns,
                model.Dt,
                Layout(overrides, config).ToOptions(),
                needInputs: forScoring
            );
    }

    /// <summary>Applies `data` keys, given as KEY=VALUE, and refuses any others.</summary>
    public static DataConfig Layout(IEnumerable<string> overrides, DataConfig config)
    {
        var given = ConfigFile.Override(new MapNode([], "--set"), overrides);
        if (((MapNode)given).Entries.FirstOrDefault(entry => ConfigNode.Fold(entry.Key) != "data") is { } other)
            throw new KoopmanException(
                $"{other.Place}: only the data keys that describe a file can be set here, as in --set data.sheet=Run2."
            );
        return given.Find("data") is { } keys ? SectionFormat.Bind(keys, "data", config) : config;
    }

    /// <summary>Keys that a later release added are passed over.</summary>
    private static T Section<T>(KoopmanModel model, string key, T defaults)
        where T : class =>
        model.Parts.Config is { } json && YamlReader.Read(json, _ => "the model's config").Find(key) is MapNode map
            ? SectionFormat.Bind(
                map with
                {
                    Entries =
                    [
                        .. map.Entries.Where(entry => Setting.Of(typeof(T)).Any(setting => setting.Key == entry.Key)),
                    ],
                },
                key,
                defaults
            )
            : defaults;
}
