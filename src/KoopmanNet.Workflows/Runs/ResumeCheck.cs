using System.Text.Json.Nodes;
using KoopmanNet.Data;
using KoopmanNet.Training;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Runs;

/// <summary>
/// Refuses to resume a run under other settings or data. Trainings and sweeps are held to the rule of checkpoints,
/// <see cref="RunSettings.RequireSame"/>.
/// </summary>
internal static class ResumeCheck
{
    /// <summary>The key of metrics.json that stands for data in memory, which has no file to show a change.</summary>
    public const string DigestKey = "data_digest";

    // A sweep knows its trials by their values, so its own section may change.
    private static readonly string[] Sections = ["data", "model", "training", "evaluation"];

    /// <summary>A checkpoint checks for itself. A finished run without one must not be replaced by another.</summary>
    public static void RequireSameTraining(RunFolder? folder, RunConfig config)
    {
        if (folder is null || !folder.Holds(RunFolder.Config))
            return;
        bool hasCheckpoint = folder.Holds(RunFolder.Checkpoint);
        if (hasCheckpoint && config.Model.Observables == ObservableKind.Neural)
            return;
        if (!folder.Holds(RunFolder.Metrics) && (folder.Holds(RunFolder.Comparison) || folder.Holds(RunFolder.Trials)))
            throw OtherKindOfRun(folder, "a training");

        // The finished run's config holds the re-encoding that it chose.
        var earlier = ConfigIn(folder);
        var evaluation = config.Evaluation.WithChosenReencoding(earlier.Evaluation.ReencodeEvery.Steps ?? 0);
        RequireSameSettings(folder, earlier, config with { Evaluation = evaluation });
        RequireFilesOlder(folder, config.Data);
        if (config.Data.InMemory is not null && folder.Holds(RunFolder.Metrics))
        {
            var metrics = JsonNode.Parse(File.ReadAllBytes(folder[RunFolder.Metrics]))!;
            RequireSameData(folder.Path, $"{metrics[DigestKey]}", DataDigest.Of(config.Data));
        }
    }

    /// <summary>Each saved trial then checks its own data.</summary>
    public static void RequireSameSweep(RunFolder folder, RunConfig config)
    {
        var earlier = ConfigIn(folder);
        if (earlier.Sweep is null || folder.Holds(RunFolder.Model))
            throw OtherKindOfRun(folder, "a sweep");
        RequireSameSettings(folder, earlier, config);
    }

    public static void RequireSameSettings(RunFolder folder, RunConfig earlier, RunConfig now) =>
        RunSettings.RequireSame(folder.Path, Values(earlier), Values(now));

    /// <summary>Compares two results of <see cref="DataDigest.Of"/>.</summary>
    public static void RequireSameData(string folder, string earlier, string now)
    {
        if (earlier != now)
            throw DataChanged(folder, "the data");
    }

    /// <summary>Reads a config that we wrote, without looking for its files.</summary>
    public static RunConfig Parse(string yaml, string path) =>
        RunConfig.Read(YamlReader.Read(yaml, line => $"{path}, line {line}"));

    private static RunConfig ConfigIn(RunFolder folder) =>
        Parse(File.ReadAllText(folder[RunFolder.Config]), folder[RunFolder.Config]);

    private static void RequireFilesOlder(RunFolder folder, DataConfig data)
    {
        var finished = File.GetLastWriteTimeUtc(folder[RunFolder.Config]);
        var files = data.AllPaths().Select(path => FilePatterns.Split(path).File);
        if (files.FirstOrDefault(file => File.GetLastWriteTimeUtc(file) > finished) is { } newer)
            throw DataChanged(folder.Path, newer);
    }

    /// <summary>
    /// Every key and its value. Writing the config out first drops what has no bearing on its result.
    /// </summary>
    private static List<(string Name, string Value)> Values(RunConfig config)
    {
        var written = Parse(ConfigWriter.ToYaml(config), "the config");
        List<(string, string)> values = [];
        foreach (var section in Setting.Of(typeof(RunConfig)).Where(section => Sections.Contains(section.Key)))
        {
            object owner = section.Property.GetValue(written)!;
            foreach (var setting in Setting.Of(owner.GetType()))
            {
                string key = $"{section.Key}.{setting.Key}";
                if (key != "training.checkpoint_every")
                    values.Add((key, written.Auto.Contains(key) ? AutoKeys.Word : Text(setting, owner)));
            }
        }
        return values;
    }

    private static string Text(Setting setting, object owner) =>
        setting.Property.GetValue(owner) is { } value ? ConfigWriter.Flow(setting.Format.Write(value)) : "unset";

    private static KoopmanException DataChanged(string folder, string what) =>
        new(
            $"Cannot resume from {folder}: {what} has changed since that run. "
                + "Undo the change, or start afresh in another folder."
        );

    private static KoopmanException OtherKindOfRun(RunFolder folder, string wanted) =>
        new($"{folder.Path} holds a run that is not {wanted}. Choose another folder with --out.");
}
