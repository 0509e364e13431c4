using System.CommandLine;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Experiments;

/// <summary>
/// Loads a config from configs/ and its data, with the public data taken from a folder of the user's choice.
/// </summary>
internal static class TaskConfig
{
    public static Option<string?> DataFolder() =>
        new("--data")
        {
            Description = "The folder of the public data. The default is KOOPMAN_DATA, or else data/ in the clone.",
            DefaultValueFactory = _ => Environment.GetEnvironmentVariable("KOOPMAN_DATA"),
        };

    /// <summary>Returns null, with a warning, if the task's data is not there.</summary>
    public static (RunConfig Config, DataSplit Data)? Load(
        Terminal terminal,
        string name,
        string? folder,
        string? dataSet = null
    )
    {
        if (DataSettings(terminal, dataSet ?? name, folder) is not { } settings)
            return null;
        var config = ConfigFile.Load(Repository.PathOf($"configs/{name}.yaml"), settings).Config;
        var data = DataLoader.Load(config.Data, config.Model.Delays);
        return (Fitter.Resolve(config, data), data);
    }

    /// <summary>The keys that point a config to a data set. Returns null, with a warning, if that is not there.</summary>
    public static string[]? DataSettings(Terminal terminal, string dataSet, string? folder)
    {
        bool isPublicData = dataSet is "double-pendulum" or "naca0012";
        if (!isPublicData)
            return [];
        string files = Path.GetFullPath(Path.Combine(folder ?? Repository.PathOf("data"), dataSet));
        if (!Directory.Exists(files))
        {
            terminal.Warn($"{dataSet} is skipped: there is no {files}. Give the public data's folder with --data.");
            return null;
        }
        string[] parts = ["train", "validation", "test"];
        return [.. parts.Select(part => $"data.{part}={YamlQuoted(Path.Combine(files, part + ".csv"))}")];
    }

    private static string YamlQuoted(string text) => $"'{text.Replace("'", "''", StringComparison.Ordinal)}'";
}
