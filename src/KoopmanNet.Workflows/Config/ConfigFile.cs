using KoopmanNet.Data;

namespace KoopmanNet.Workflows.Config;

/// <summary>A config file with its overrides: the settings, and where each was written.</summary>
internal sealed class ConfigFile
{
    private const string OverrideFlag = "--set ";
    private const int MaxKeyLength = 199;

    private ConfigFile(string path, ConfigNode root)
    {
        Path = path;
        Root = root;
        var config = RunConfig.Read(root);
        var data = config.Data.MapPaths((patterns, key) => Locating(() => FindFiles(patterns, key)));
        Config = config with { Data = data };
    }

    public string Path { get; }

    /// <summary>The config as it was written, overrides included.</summary>
    public ConfigNode Root { get; }

    /// <summary>The settings, with every data file found and named in full.</summary>
    public RunConfig Config { get; }

    public static ConfigFile Load(string path, IEnumerable<string>? overrides = null) =>
        Parse(TextFile.ReadAllText(path), path, overrides);

    /// <summary>Reads a config's text as if it were the file at <paramref name="path"/>.</summary>
    public static ConfigFile Parse(string text, string path, IEnumerable<string>? overrides = null)
    {
        var root = YamlReader.Read(text, line => $"{path}, line {line}");
        return new ConfigFile(path, Override(root, overrides ?? []));
    }

    /// <summary>Applies arguments of the form KEY=VALUE.</summary>
    public static ConfigNode Override(ConfigNode root, IEnumerable<string> overrides)
    {
        foreach (string text in overrides)
        {
            string place = OverrideFlag + text;
            int equals = text.IndexOf('=', StringComparison.Ordinal);
            if (equals is < 1 or > MaxKeyLength)
                throw new KoopmanException($"{place}: this is not KEY=VALUE. Write it as in --set model.latent=4.");

            // A config that is not a group of keys is left as it is, to be refused with its own line.
            if (root is not (MapNode or ScalarNode { IsNull: true }))
                continue;

            string value = text[(equals + 1)..];
            // YAML would take a file pattern such as *.csv for an alias.
            string yaml = value.StartsWith('*') ? $"'{value}'" : value;
            root = root.With(text[..equals].Trim(), YamlReader.Read(yaml, _ => place));
        }
        return root;
    }

    /// <summary>The same file with more arguments of the form KEY=VALUE.</summary>
    public ConfigFile WithOverrides(IEnumerable<string> overrides) => new(Path, Override(Root, overrides));

    /// <summary>The same file with other values, as a sweep tries them.</summary>
    public ConfigFile With(IEnumerable<(string Key, ConfigNode Value)> values)
    {
        var root = Root;
        foreach (var (key, value) in values)
            root = root.With(key, value);
        return new ConfigFile(Path, root);
    }

    /// <summary>Does some work, and adds to an error about a setting where that setting was written.</summary>
    public T Locating<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (KoopmanException e) when (e.Setting is { } key)
        {
            string place = Root.Find(key)?.Place ?? Path;
            throw new KoopmanException($"{place} ({key}): {e.Message}", e.InnerException);
        }
    }

    private IReadOnlyList<string> FindFiles(IReadOnlyList<string> patterns, string key)
    {
        KoopmanException.Require(patterns.Count > 0, key, "The list of files is empty. Name a file.");
        try
        {
            return FilePatterns.Expand(patterns, System.IO.Path.GetDirectoryName(Path) ?? "");
        }
        catch (KoopmanException) when (IsOverridden(key))
        {
            // A path typed on the command line may well start from the working folder.
            return FilePatterns.Expand(patterns, "");
        }
        catch (KoopmanException e)
        {
            throw new KoopmanException(e.Message) { Setting = key };
        }
    }

    private bool IsOverridden(string key) => Root.Find(key)!.Place.StartsWith(OverrideFlag, StringComparison.Ordinal);
}
