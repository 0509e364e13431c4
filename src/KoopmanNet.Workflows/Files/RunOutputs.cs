using System.IO.Compression;
using System.Text.Json;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Files;

/// <summary>How each file of a run folder is told from a user's file of the same name.</summary>
internal static class RunOutputs
{
    private const int LargestJson = 1 << 30;

    private static readonly Dictionary<string, OutputKind> Kinds = new()
    {
        [RunFolder.Model] = new("a model", IsModel),
        [RunFolder.Config] = OutputKind.StartingWith("the config of a run", ConfigWriter.Header),
        [RunFolder.Metrics] = JsonWith("a record of scores", "validation", "test", "train_seconds", "best_step"),
        [RunFolder.History] = OutputKind.StartingWith(
            "a history of training",
            "step,seconds,learning_rate,train_reconstruction,"
        ),
        [RunFolder.Report] = new("a report", IsReport),
        [RunFolder.Checkpoint] = OutputKind.StartingWith("a checkpoint", "KoopmanNet checkpoint\n"),
        [RunFolder.Choices] = JsonWith("a record of automatic choices", "asked", "chosen", "explanation", "data"),
        [RunFolder.Comparison] = JsonWith("a comparison", "models", "ranked_on", "verdict"),
        [RunFolder.Trials] = new("a table of trials", IsTrialTable),
    };

    public static OutputKind Figure { get; } = OutputKind.StartingWith("a figure", "<svg class=\"koopman\" ");

    /// <summary>
    /// The name of every file that a training, a comparison or a sweep leaves at the top of its folder.
    /// </summary>
    public static IEnumerable<string> Names => Kinds.Keys;

    public static OutputKind KindOf(string name) => Kinds[name];

    /// <summary>Refuses to write a report over a user's own report.html.</summary>
    public static void RequireRoomForReport(string folder) =>
        new OutputGuard([]).Require(Path.Combine(folder, RunFolder.Report), KindOf(RunFolder.Report));

    private static bool IsModel(string path)
    {
        using var zip = ZipFile.OpenRead(path);
        return zip.GetEntry("model.json") is not null;
    }

    private static bool IsReport(string path)
    {
        const int FooterBytes = 512;
        using var file = File.OpenRead(path);
        file.Position = Math.Max(0, file.Length - FooterBytes);
        using var end = new StreamReader(file);
        return end.ReadToEnd().Contains("<footer>KoopmanNet ", StringComparison.Ordinal);
    }

    private static bool IsTrialTable(string path)
    {
        string header = FileStart.Text(path, bytes: 1 << 13).Split('\n')[0];
        return header.StartsWith("trial,status,", StringComparison.Ordinal)
            && header.Contains(",validation_mse,validation_relative_l2,", StringComparison.Ordinal);
    }

    private static OutputKind JsonWith(string description, params string[] keys) =>
        new(description, path => !keys.Except(TopLevelKeys(path)).Any());

    private static List<string> TopLevelKeys(string path)
    {
        List<string> keys = [];
        if (!FileStart.Text(path).StartsWith('{') || new FileInfo(path).Length > LargestJson)
            return keys;
        var reader = new Utf8JsonReader(File.ReadAllBytes(path));
        while (reader.Read())
        {
            if (reader is { TokenType: JsonTokenType.PropertyName, CurrentDepth: 1 })
                keys.Add(reader.GetString()!);
        }
        return keys;
    }
}
