using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using KoopmanNet.Storage;
using KoopmanNet.Workflows.Cluster;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Sweep;

/// <summary>What a sweep resumes from: a file for each finished training, and the fit of the best so far.</summary>
internal sealed partial class TrialStore
{
    private const string ResultEnding = ".json";
    private const string FitEnding = ".fit";

    private readonly RunFolder sweep;
    private readonly string folder;
    private readonly Dictionary<string, string> digests = [];

    /// <summary>
    /// Takes up the trials in a sweep's folder, or else clears it, and writes the sweep's config there.
    /// </summary>
    public TrialStore(RunFolder sweep, SweepPlan plan, bool resume)
    {
        this.sweep = sweep;
        folder = sweep["trials"];
        if (resume)
            ResumeCheck.RequireSameSweep(sweep, plan.File.Config);
        else
            DeleteEarlierSweep();
        sweep.WriteConfig(plan.ToYaml());
    }

    /// <summary>The result of an earlier run, if there is a sound one.</summary>
    public TrialResult? Find(Trial trial, int steps)
    {
        var result = Read<TrialResult>(PathOf(trial, steps, ResultEnding));
        if (result is not null)
            ResumeCheck.RequireSameData(sweep.Path, result.Data, Digest(trial.Config.Data));
        // A result from before trials had an NMSE cannot be ranked beside the others.
        return result is { Mse: >= 0, Nmse: double.NaN } ? null : result;
    }

    public PackedFit? FindFit(Trial trial) => Read<PackedFit>(PathOf(trial, trial.Steps, FitEnding));

    /// <summary>
    /// Saves a result. A fit replaces the one that was kept, which goes only once the new one is safe.
    /// </summary>
    public void Save(Trial trial, TrialResult result, PackedFit? bestFit)
    {
        string fitPath = PathOf(trial, result.Steps, FitEnding);
        if (bestFit is not null)
            Write(fitPath, bestFit);
        Write(PathOf(trial, result.Steps, ResultEnding), result with { Data = Digest(trial.Config.Data) });
        if (bestFit is null)
            return;
        foreach (string earlier in OwnFiles("*" + FitEnding).Where(path => path != fitPath))
            File.Delete(earlier);
    }

    public void SaveTable(string csv) => AtomicFile.WriteText(sweep[RunFolder.Trials], csv);

    private static void Write<T>(string path, T value) =>
        AtomicFile.Write(path, stream => stream.Write(Wire.Encode(value)));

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

    [GeneratedRegex(@"trial-[0-9a-f]{16}-\d+\.(json|fit)\z")]
    private static partial Regex OwnName();

    private void DeleteEarlierSweep()
    {
        foreach (string path in OwnFiles("*"))
            File.Delete(path);
        sweep.DeleteEarlier(RunFolder.Trials);
        sweep.DeleteEarlierRun();
        sweep.DeleteEarlierRun(SweepWorkflow.BestFolder);
    }

    private string[] OwnFiles(string pattern) =>
        Directory.Exists(folder) ? [.. Directory.GetFiles(folder, pattern).Where(path => OwnName().IsMatch(path))] : [];

    private string PathOf(Trial trial, int steps, string ending)
    {
        string name = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(trial.Label)), 0, 8);
        return Path.Combine(folder, $"trial-{name}-{steps}{ending}");
    }

    private string Digest(DataConfig data)
    {
        string files = string.Join('\n', data.AllPaths());
        if (!digests.ContainsKey(files))
            digests[files] = DataDigest.Of(data);
        return digests[files];
    }
}
