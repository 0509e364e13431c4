using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows;

/// <summary>
/// The settings of a workflow, with the keys of a config file. It is immutable. Its keys and the types of their values
/// are checked, and its data files are found, when it is made.
/// </summary>
public sealed class WorkflowConfig
{
    // What messages and run folders call a config that has no file.
    private const string NameOfText = "config";

    internal WorkflowConfig(ConfigFile file) => File = file;

    internal ConfigFile File { get; }

    /// <summary>Reads a YAML or JSON file. Its paths start from its own folder.</summary>
    /// <param name="path">The file.</param>
    /// <param name="overrides">Keys to change, each as KEY=VALUE, such as "model.latent=4".</param>
    /// <exception cref="KoopmanException">The file cannot be read, or has a key or a value that is wrong.</exception>
    public static WorkflowConfig Load(string path, params IEnumerable<string> overrides) =>
        new(ConfigFile.Load(path, overrides));

    /// <summary>Reads YAML or JSON text. Its paths start from the working folder.</summary>
    /// <param name="yaml">The text. An empty one gives the defaults, which is enough for data in memory.</param>
    /// <param name="overrides">Keys to change, each as KEY=VALUE, such as "model.latent=4".</param>
    /// <exception cref="KoopmanException">The text has a key or a value that is wrong.</exception>
    public static WorkflowConfig Parse(string yaml, params IEnumerable<string> overrides) =>
        new(ConfigFile.Parse(yaml, NameOfText, overrides));

    /// <summary>A copy with some keys changed.</summary>
    /// <param name="overrides">Each as KEY=VALUE, such as "model.latent=4".</param>
    /// <exception cref="KoopmanException">A key or a value is wrong.</exception>
    public WorkflowConfig With(params IEnumerable<string> overrides) => new(File.WithOverrides(overrides));

    /// <summary>The settings as YAML, with their defaults filled in. <see cref="Parse"/> reads it back.</summary>
    public string ToYaml() => ConfigWriter.ToYaml(File.Config);
}
