using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Runs;

/// <summary>A folder for the outputs of one command, locked against other processes until it is disposed.</summary>
internal sealed class RunFolder : IDisposable
{
    public const string Model = "model.koopman",
        Config = "config.yaml",
        Metrics = "metrics.json",
        History = "history.csv";
    public const string Report = "report.html",
        Checkpoint = "checkpoint.bin",
        Comparison = "comparison.json";

    /// <summary>The files of one training.</summary>
    public static readonly IReadOnlyList<string> Outputs = [Model, Config, Metrics, History, Report, Checkpoint];

    private static readonly string[] Marks = [.. Outputs, Comparison, Sweep.SweepFiles.Table];

    private readonly FileStream guard;
    private readonly bool isNew;

    private RunFolder(string path)
    {
        (Path, isNew) = (path, !Directory.Exists(path));
        string lockFile = this[".lock"];
        try
        {
            Directory.CreateDirectory(path);
            // The system drops the lock when the process dies, so a killed run leaves the folder free.
            guard = new(
                lockFile,
                FileMode.OpenOrCreate,
                FileAccess.ReadWrite,
                FileShare.None,
                1,
                FileOptions.DeleteOnClose
            );
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new KoopmanException(
                e is IOException && File.Exists(lockFile)
                    ? $"Another run is writing to {path}. Wait for it to end, or choose another folder with --out."
                    : $"Cannot write to the folder '{path}': {e.Message.TrimEnd('.')}. Choose another with --out."
            );
        }
    }

    public string Path { get; }

    /// <summary>The path of a file in the folder.</summary>
    public string this[string name] => System.IO.Path.Combine(Path, name);

    /// <summary>Opens <paramref name="path"/>, or else a new folder under runs/; with <paramref name="resume"/>, the latest there of this config.</summary>
    public static RunFolder Open(string? path, string configPath, bool force, bool resume, string suffix = "")
    {
        if (force && resume)
            throw new KoopmanException("--force starts afresh and --resume goes on. Give one of them.");
        var folder = new RunFolder(
            path ?? Default(System.IO.Path.GetFileNameWithoutExtension(configPath) + suffix, resume)
        );
        string? refusal =
            File.Exists(folder[Config]) && File.ReadLines(folder[Config]).FirstOrDefault() != ConfigWriter.Header
                ? $"{folder[Config]} is not the config of an earlier run, and this run would overwrite it. Rename it, or choose another folder with --out."
            : !force && !resume && Marks.FirstOrDefault(name => File.Exists(folder[name])) is { } mark
                ? $"{folder.Path} already holds a run ({mark}). Choose another folder with --out, replace the run with --force, or go on with an unfinished one with --resume."
            : null;
        if (refusal is null)
            return folder;
        folder.Dispose();
        throw new KoopmanException(refusal);
    }

    /// <summary>Lets go of the folder, and removes it if it was made for nothing.</summary>
    public void Dispose()
    {
        guard.Dispose();
        try
        {
            if (isNew && !Directory.EnumerateFileSystemEntries(Path).Any())
                Directory.Delete(Path);
        }
        catch (IOException)
        {
            // Another run has taken the folder meanwhile.
        }
    }

    private static string Default(string name, bool resume)
    {
        const string Runs = "runs";
        if (
            resume
            && Directory.Exists(Runs)
            && Directory
                .EnumerateDirectories(Runs, $"{name}-????????-??????*")
                .Where(path => char.IsAsciiDigit(System.IO.Path.GetFileName(path)[name.Length + 1]))
                .Order(StringComparer.Ordinal)
                .LastOrDefault()
                is { } latest
        )
        {
            return latest;
        }
        string stem = System.IO.Path.Combine(Runs, $"{name}-{DateTime.Now:yyyyMMdd-HHmmss}");
        return Enumerable
            .Range(1, int.MaxValue - 1)
            .Select(i => i == 1 ? stem : $"{stem}-{i}")
            .First(path => !System.IO.Path.Exists(path));
    }
}
