using KoopmanNet.Data;

namespace KoopmanNet.Workflows.Config;

/// <summary>A config file with its overrides: the settings, and where each was written.</summary>
internal sealed class ConfigFile
{
    private ConfigFile(string path, ConfigNode root)
    {
        (Path, Root) = (path, root);
        var config = SectionFormat.Bind(root, "", new RunConfig());
        Config = config with { Data = config.Data.MapPaths((patterns, key) => Locating(() => Expand(patterns, key))) };
    }

    public string Path { get; }

    public ConfigNode Root { get; }

    /// <summary>The settings, with every data file found and named in full.</summary>
    public RunConfig Config { get; }

    public static ConfigFile Load(string path, IEnumerable<string>? overrides = null) =>
        new(
            path,
            Override(YamlReader.Read(TextFile.ReadAllText(path), line => $"{path}, line {line}"), overrides ?? [])
        );

    /// <summary>Applies arguments of the form KEY=VALUE.</summary>
    public static ConfigNode Override(ConfigNode root, IEnumerable<string> overrides) =>
        overrides.Aggregate(root, (node, text) => text.Split('=', 2) is [{ Length: > 0 and < 200 } key, var value]
            && node is MapNode or ScalarNode { IsNull: true }
                ? node.With(
                    key.Trim(),
                    YamlReader.Read(value.StartsWith('*') ? $"'{value}'" : value, _ => $"--set {text}")
                )
            : text.IndexOf('=', StringComparison.Ordinal) is > 0 and < 200 ? node
            : throw new KoopmanException($"--set {text}: this is not KEY=VALUE. Write it as in --set model.latent=4."));

    /// <summary>The same file with other values, as a sweep tries them.</summary>
    public ConfigFile With(IEnumerable<(string Key, ConfigNode Value)> values) =>
        new(Path, values.Aggregate(Root, (node, pair) => node.With(pair.Key, pair.Value)));

    /// <summary>Does some work, and adds to an error about a setting where that setting was written.</summary>
    public T Locating<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (KoopmanException e) when (e.Setting is { } key)
        {
            throw new KoopmanException($"{Root.Find(key)?.Place ?? Path} ({key}): {e.Message}", e.InnerException);
        }
    }

    private IReadOnlyList<string> Expand(IReadOnlyList<string> patterns, string key)
    {
        KoopmanException.Require(patterns.Count > 0, key, "The list of files is empty. Name a file.");
        try
        {
            return FilePatterns.Expand(patterns, System.IO.Path.GetDirectoryName(Path) ?? "");
        }
        catch (KoopmanException e)
        {
            // A path typed on the command line may well start from the working folder.
            return Root.Find(key)!.Place.StartsWith("--set ", StringComparison.Ordinal)
                ? FilePatterns.Expand(patterns, "")
                : throw new KoopmanException(e.Message) { Setting = key };
        }
    }
}
