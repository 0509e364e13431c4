using KoopmanNet.Data;
using KoopmanNet.Training;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Runs;

/// <summary>
/// The config that travels in a model, so that later commands read files and score as its training did.
/// </summary>
internal static class ModelSettings
{
    private const int MostFileNames = 100;

    /// <summary>A model is handed on, so it keeps the names of the data files and not their folders.</summary>
    public static KoopmanModel Attach(KoopmanModel model, RunConfig config)
    {
        var kept = new RunConfig
        {
            Data = config.Data.MapPaths((paths, _) => [.. paths.Take(MostFileNames).Select(FileName)]),
            Model = config.Model,
            // How often a training was saved must not show in its model's bytes.
            Training = config.Training with { CheckpointEvery = new TrainingOptions().CheckpointEvery },
            Evaluation = config.Evaluation,
        };
        return model.With(model.Parts with { Config = ConfigWriter.ToJson(kept).ToJsonString() });

        static string FileName(string path) => Path.GetFileName(FilePatterns.Split(path).File);
    }

    public static DataConfig Data(KoopmanModel model) => Section(model, "data", new DataConfig());

    public static EvaluationConfig Evaluation(KoopmanModel model) =>
        Section(model, "evaluation", new EvaluationConfig());

    /// <summary>
    /// The steps beyond which a model's training says nothing of its forecasts. There are none for a model that was
    /// fitted to single steps, or chosen by whole simulations.
    /// </summary>
    public static int? TrainedHorizon(KoopmanModel model)
    {
        var evaluation = Evaluation(model);
        bool trainsOnWindows = Section(model, "model", new ModelConfig()).Observables == ObservableKind.Neural;
        if (!trainsOnWindows || evaluation.Mode == EvaluationMode.Simulation)
            return null;
        return Section(model, "training", new TrainingOptions()).Horizon ?? evaluation.Horizon;
    }

    /// <summary>Applies `data` keys, given as KEY=VALUE, and refuses any others.</summary>
    public static DataConfig Layout(IEnumerable<string> overrides, DataConfig config)
    {
        var given = (MapNode)ConfigFile.Override(new MapNode([], "--set"), overrides);
        if (given.Entries.FirstOrDefault(entry => ConfigNode.Fold(entry.Key) != "data") is { } other)
        {
            throw new KoopmanException(
                $"{other.Place}: only the data keys that describe a file can be set here, as in --set data.sheet=Run2."
            );
        }
        return given.Find("data") is { } keys ? SectionFormat.Bind(keys, "data", config) : config;
    }

    /// <summary>Keys that a later release added are passed over.</summary>
    private static T Section<T>(KoopmanModel model, string key, T defaults)
        where T : class
    {
        if (model.Parts.Config is not { } json)
            return defaults;
        if (YamlReader.Read(json, _ => "the model's config").Find(key) is not MapNode section)
            return defaults;
        var known = section.Entries.Where(entry => Setting.Of(typeof(T)).Any(setting => setting.Key == entry.Key));
        return SectionFormat.Bind(section with { Entries = [.. known] }, key, defaults);
    }
}
