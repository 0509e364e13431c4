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
        dataSet ??= name;
        string files = Path.GetFullPath(Path.Combine(folder ?? Repository.PathOf("data"), dataSet));
        bool isPublicData = dataSet is "double-pendulum" or "naca0012";
        if (isPublicData && !Directory.Exists(files))
        {
            terminal.Warn(
                $"{name} is skipped, because there is no {files}. Give the public data's folder with --data."
            );
            return null;
        }
        string[] parts = isPublicData ? ["train", "validation", "test"] : [];
        var settings = parts.Select(part => $"data.{part}={YamlQuoted(Path.Combine(files, part + ".csv"))}");
        var config = ConfigFile.Load(Repository.PathOf($"configs/{name}.yaml"), settings).Config;
        var data = DataLoader.Load(config.Data, config.Model.Delays);
        return (Fitter.Resolve(config, data), data);
    }

    private static string YamlQuoted(string text) => $"'{text.Replace("'", "''", StringComparison.Ordinal)}'";
}
