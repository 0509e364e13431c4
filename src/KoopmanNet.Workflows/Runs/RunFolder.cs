using System.Text.Json.Nodes;
using KoopmanNet.Storage;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Files;

namespace KoopmanNet.Workflows.Runs;

/// <summary>The work that a folder is for.</summary>
internal enum RunKind
{
    Training,
    Comparison,
    Sweep,
}

/// <summary>
/// The folder of one training, comparison or sweep. Opening it checks that no file will be lost, and locks it against
/// other processes until it is disposed.
/// </summary>
internal sealed class RunFolder : IDisposable
{
    public const string Model = "model.koopman";
    public const string Config = "config.yaml";
    public const string Metrics = "metrics.json";
    public const string History = "history.csv";
    public const string Report = "report.html";
    public const string Checkpoint = "checkpoint.bin";
    public const string Comparison = "comparison.json";
    public const string Trials = "trials.csv";
    public const string Choices = "choices.json";
    public const string Figures = "report-figures";

    private static readonly string[] TrainingFiles = [Model, Config, Metrics, History, Report, Checkpoint, Choices];

    private readonly FolderLock folderLock;
    private readonly bool force;

    private RunFolder(string path, OutputGuard guard, bool force)
    {
        Path = path;
        Guard = guard;
        this.force = force;
        folderLock = new(path);
    }

    public string Path { get; }

    /// <summary>Knows what the run reads.</summary>
    public OutputGuard Guard { get; }

    /// <summary>The path of a file in the folder.</summary>
    public string this[string name] => System.IO.Path.Combine(Path, name);

    /// <summary>Opens a folder for a config's run.</summary>
    /// <param name="path">It is made if it is missing.</param>
    /// <param name="kind">The work.</param>
    /// <param name="config">It names the files that are read.</param>
    /// <param name="force">Whether an earlier run may be replaced.</param>
    /// <param name="resume">Whether an earlier run is to go on.</param>
    /// <param name="moreReads">Files that are read beside those of the config's `data` section.</param>
    public static RunFolder Open(
        string path,
        RunKind kind,
        ConfigFile config,
        bool force = false,
        bool resume = false,
        IEnumerable<string>? moreReads = null
    )
    {
        if (force && resume)
            throw new KoopmanException("--force starts afresh and --resume goes on. Give one of them.");
        var guard = new OutputGuard([config.Path, .. config.Config.Data.AllPaths(), .. moreReads ?? []], force);
        var folder = new RunFolder(path, guard, force);
        try
        {
            folder.RequireWritable(kind, config, resume);
            return folder;
        }
        catch
        {
            folder.Dispose();
            throw;
        }
    }

    /// <summary>Checks that a folder within this one, such as a candidate's, can take a model and its files.</summary>
    /// <param name="subfolder">Its path from this folder.</param>
    /// <param name="isOwn">Whether a run that is there is an earlier part of the one that is resumed.</param>
    public void RequireRoomForRun(string subfolder, bool isOwn = false)
    {
        string[] paths = [.. TrainingFiles.Select(name => System.IO.Path.Combine(Path, subfolder, name))];
        foreach (string path in paths)
            Guard.Require(path, KindOf(path));
        RequireFiguresUnread(this[subfolder]);
        if (!force && !isOwn && paths.FirstOrDefault(IsOutput) is { } earlier)
        {
            throw new KoopmanException(
                $"{this[subfolder]} already holds a run ({System.IO.Path.GetFileName(earlier)}), "
                    + "which this one would replace. Move it, or choose another folder with --out."
            );
        }
    }

    /// <summary>Locks a folder within this one, which <see cref="RequireRoomForRun"/> has checked.</summary>
    public RunFolder OpenWithin(string subfolder) => new(this[subfolder], Guard, force);

    /// <summary>Writes config.yaml, unless the run was started from that very file.</summary>
    public void WriteConfig(string yaml)
    {
        if (!Guard.Reads(this[Config]))
            AtomicFile.WriteText(this[Config], yaml);
    }

    /// <summary>Deletes one output of an earlier run, and never a user's file of that name.</summary>
    public void DeleteEarlier(string name) => Guard.DeleteEarlier(this[name], KindOf(name));

    /// <summary>Deletes the outputs of an earlier training, here or in a folder within this one.</summary>
    public void DeleteEarlierRun(string subfolder = "")
    {
        foreach (string name in TrainingFiles)
            DeleteEarlier(System.IO.Path.Combine(subfolder, name));
    }

    /// <summary>Deletes the models that an earlier comparison lists, so that none passes for a later one's.</summary>
    public void DeleteEarlierCandidates(string subfolder)
    {
        if (!IsOutput(this[Comparison]) || !Directory.Exists(this[subfolder]))
            return;
        var models = JsonNode.Parse(File.ReadAllBytes(this[Comparison]))!["models"] as JsonArray ?? [];
        string[] listed = [.. models.OfType<JsonObject>().Select(entry => $"{entry["model"]}")];
        foreach (string candidate in Directory.GetDirectories(this[subfolder]))
        {
            string name = $"{subfolder}/{System.IO.Path.GetFileName(candidate)}";
            if (!listed.Contains($"{name}/{Model}"))
                continue;
            DeleteEarlierRun(name);
            if (!Directory.EnumerateFileSystemEntries(candidate).Any())
                Directory.Delete(candidate);
        }
    }

    /// <summary>Whether the folder holds this output of an earlier run.</summary>
    public bool Holds(string name) => IsOutput(this[name]);

    public void Dispose() => folderLock.Dispose();

    private static OutputKind KindOf(string path) => RunOutputs.KindOf(System.IO.Path.GetFileName(path));

    private static bool IsOutput(string path) => KindOf(path).Matches(path);

    private static string[] FilesOf(RunKind kind) =>
        kind switch
        {
            RunKind.Comparison => [Comparison, Report],
            RunKind.Sweep => [Trials, Report],
            _ => [Model, Metrics, History, Report, Checkpoint, Choices],
        };

    /// <summary>
    /// A user's files are looked for first, so that the advice to force comes only where none is at stake.
    /// </summary>
    private void RequireWritable(RunKind kind, ConfigFile config, bool resume)
    {
        RequireConfigWritable(config, resume);
        foreach (string name in FilesOf(kind))
            Guard.Require(this[name], KindOf(name));
        RequireFiguresUnread(Path);

        if (force || RunOutputs.Names.FirstOrDefault(Holds) is not { } earlier)
            return;
        if (!resume)
        {
            string orResume = kind == RunKind.Comparison ? "" : " An unfinished one goes on with --resume.";
            throw new KoopmanException(
                $"{Path} already holds a run ({earlier}). "
                    + $"Choose another folder with --out, or replace the run with --force.{orResume}"
            );
        }

        // A run is known by its config, or by its checkpoint or its choices if it has not yet ended.
        bool isUnfinished = kind == RunKind.Training && (Holds(Checkpoint) || Holds(Choices));
        bool isKnown = Holds(Config) || isUnfinished;
        if (!isKnown)
        {
            throw new KoopmanException(
                $"{Path} holds {earlier} without the {Config} of its run, so there is nothing to resume. "
                    + "Choose another folder with --out."
            );
        }
    }

    private void RequireConfigWritable(ConfigFile config, bool resume)
    {
        string path = this[Config];
        if (FileIdentity.Of(path) is null && !Directory.Exists(path))
            return;
        if (!IsOutput(path))
        {
            throw new KoopmanException(
                $"{path} is not the config of an earlier run, and this run would overwrite it. "
                    + "Rename it, or choose another folder with --out."
            );
        }

        // A run may be repeated or resumed from its own config, which then stays as it is, and so must stay true.
        if (resume || !Guard.Reads(path))
            return;
        if (ConfigWriter.ToYaml(ConfigFile.Load(path).Config) != ConfigWriter.ToYaml(config.Config))
            Guard.Require(path, KindOf(path));
    }

    private void RequireFiguresUnread(string folder)
    {
        string figures = System.IO.Path.Combine(folder, Figures);
        if (!Directory.Exists(figures))
            return;
        foreach (string figure in Directory.GetFiles(figures, "*.svg").Where(Guard.Reads))
            Guard.Require(figure, RunOutputs.Figure);
    }
}
