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
        string path = Repository.PathOf($"configs/{name}.yaml"),
            files = Path.GetFullPath(Path.Combine(folder ?? Repository.PathOf("data"), dataSet ?? name));
        string[] parts = (dataSet ?? name) is "double-pendulum" or "naca0012" ? ["train", "validation", "test"] : [];
        if (parts.Length > 0 && !Directory.Exists(files))
        {
            terminal.Warn(
                $"{name} is skipped, because there is no {files}. Give the public data's folder with --data."
            );
            return null;
        }
        var config = ConfigFile
            .Load(
                path,
                parts.Select(part =>
                    $"data.{part}='{Path.Combine(files, part).Replace("'", "''", StringComparison.Ordinal)}.csv'"
                )
            )
            .Config;
        var data = DataLoader.Load(config.Data, config.Model.Delays);
        return (Fitter.Resolve(config, data), data);
    }
}
