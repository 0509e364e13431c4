using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using KoopmanNet.Data;
using KoopmanNet.Storage;
using KoopmanNet.Workflows.Cluster;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Sweep;

/// <summary>What a sweep resumes from: a file for each finished training, and the fit of the best so far.</summary>
internal sealed partial class TrialStore
{
    private const string ResultEnding = ".json",
        FitEnding = ".fit",
        AnyName = "trial-*";

    private readonly string folder;
    private readonly Dictionary<string, string> digests = [];

    /// <summary>Takes up the trials in a sweep's folder, or else clears it, and writes the sweep's config there.</summary>
    public TrialStore(RunFolder sweep, string yaml, bool resume)
    {
        folder = sweep["trials"];
        if (resume && File.Exists(sweep[RunFolder.Config]))
        {
            RequireSameSettings(sweep, yaml);
        }
        else
        {
            Delete([.. Files(AnyName)]);
            sweep.DeleteEarlier(RunFolder.Trials);
            sweep.DeleteEarlierRun();
            sweep.DeleteEarlierRun(SweepFiles.Best);
        }
        sweep.WriteConfig(yaml);
    }

    /// <summary>The result of an earlier run, if there is a sound one.</summary>
    public TrialResult? Find(Trial trial, int steps)
    {
        var result = Read<TrialResult>(PathOf(trial, steps, ResultEnding));
        return result is null || result.Data == Digest(trial.Config.Data)
            ? result
            : throw new KoopmanException(
                $"The data files have changed since the trials in {folder} ran. "
                    + "Put them back to resume the sweep, or start it again with --force."
            );
    }

    public PackedFit? FindFit(Trial trial) => Read<PackedFit>(PathOf(trial, trial.Steps, FitEnding));

    /// <summary>Saves a result. A fit replaces the one that was kept, which goes only once the new one is safe.</summary>
    public void Save(Trial trial, TrialResult result, PackedFit? best)
    {
        string fit = PathOf(trial, result.Steps, FitEnding);
        if (best is not null)
            AtomicFile.Write(fit, stream => stream.Write(Wire.Encode(best)));
        AtomicFile.Write(PathOf(trial, result.Steps, ResultEnding), stream =>
            stream.Write(Wire.Encode(result with { Data = Digest(trial.Config.Data) }))
        );
        if (best is not null)
            Delete([.. Files(AnyName + FitEnding).Where(path => path != fit)]);
    }

    private static void Delete(string[] paths) => Array.ForEach(Array.FindAll(paths, File.Exists), File.Delete);

    /// <summary>A file that is missing or damaged only means that its trial runs again.</summary>
    private static T? Read<T>(string path)
        where T : class
    {
        try
        {
            return File.Exists(path) ? Wire.Decode<T>(File.ReadAllBytes(path)) : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    /// <summary>Trials are known by their values, so the `sweep` section may change, and nothing else.</summary>
    private static void RequireSameSettings(RunFolder sweep, string yaml)
    {
        string path = sweep[RunFolder.Config];
        ConfigNode earlier = YamlReader.Read(File.ReadAllText(path), line => $"{path}, line {line}"),
            now = YamlReader.Read(yaml, _ => "");
        if (earlier.Find("sweep") is null || File.Exists(sweep[RunFolder.Model]))
            throw new KoopmanException(
                $"{sweep.Path} holds a run that is not a sweep. Choose another folder with --out, or replace the run with --force."
            );
        string[] changed =
        [
            .. Setting
                .Paths(typeof(RunConfig))
                .Where(key => key.Split('.')[0] is not ("sweep" or "compare") && Text(earlier, key) != Text(now, key)),
        ];
        if (changed.Length > 0)
            throw new KoopmanException(
                $"The sweep in {sweep.Path} had other settings: {Wording.List(changed)}. "
                    + "Put them back to resume it, or start it again with --force."
            );

        static string? Text(ConfigNode root, string key) => root.Find(key) is { } value ? Parameter.Text(value) : null;
    }

    private IEnumerable<string> Files(string pattern) =>
        Directory.Exists(folder)
            ? Directory.EnumerateFiles(folder, pattern).Where(path => OwnName().IsMatch(path))
            : [];

    [GeneratedRegex(@"trial-[0-9a-f]{16}-\d+\.(json|fit)\z")]
    private static partial Regex OwnName();

    private string PathOf(Trial trial, int steps, string ending) =>
        Path.Combine(
            folder,
            $"trial-{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(trial.Label)), 0, 8)}-{steps}{ending}"
        );

    /// <summary>Each file's size and both its ends, which is quick at any size and survives a copy.</summary>
    private string Digest(DataConfig data)
    {
        string[] paths = data.AllPaths();
        string key = string.Join('\n', paths);
        if (digests.TryGetValue(key, out string? known))
            return known;
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        byte[] buffer = new byte[1 << 16];
        foreach (
            string path in paths
                .Select(path => FilePatterns.Split(path).File)
                .Where(path => Streaming.Shard.Bytes(path) > 0)
        )
        {
            using var file = File.OpenHandle(path, share: FileShare.ReadWrite);
            long length = RandomAccess.GetLength(file);
            hash.AppendData(BitConverter.GetBytes(length));
            foreach (long start in new[] { 0, Math.Max(0, length - buffer.Length) })
                hash.AppendData(buffer, 0, RandomAccess.Read(file, buffer, start));
        }
        return digests[key] = Convert.ToHexStringLower(hash.GetHashAndReset(), 0, 8);
    }
}
