using System.Globalization;
using KoopmanNet.Numerics;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Sweep;

/// <summary>A config key that a sweep varies, over a list of values or else a range.</summary>
internal sealed record Parameter(string Key, IReadOnlyList<ConfigNode>? Choices, ParameterRange? Range, string Place)
{
    /// <summary>Reads the parameters, whose keys may be dotted or nested.</summary>
    public static IEnumerable<Parameter> Read(MapNode map, string prefix = "") =>
        map.Entries.SelectMany(entry => Read(entry, prefix));

    /// <summary>A value as it is shown, and compared with others.</summary>
    public static string Text(ConfigNode value)
    {
        if (value is ScalarNode scalar)
            return scalar.Text;
        if (value is ListNode list)
            return "[" + string.Join(", ", list.Items.Select(Text)) + "]";
        var entries = ((MapNode)value).Entries.Select(entry => $"{entry.Key}: {Text(entry.Value)}");
        return "{" + string.Join(", ", entries) + "}";
    }

    /// <summary>The keys that a value sets. One for a whole section sets only those that it names.</summary>
    public IEnumerable<(string Key, ConfigNode Value)> Settings(ConfigNode value)
    {
        bool isSection = !Key.Contains('.', StringComparison.Ordinal);
        if (isSection && value is MapNode section)
            return section.Entries.Select(entry => ($"{Key}.{entry.Key}", entry.Value));
        return [(Key, value)];
    }

    /// <summary>Its entry in a config that is written to another folder, so with any paths in full.</summary>
    public MapEntry ToEntry(string configFolder) =>
        new(Key, Range?.Source ?? WithFullPaths(Key, new ListNode(Choices!, Place), configFolder), Place);

    public ConfigNode Draw(ref Rng rng)
    {
        if (Choices is not null)
            return Choices[rng.Below(Choices.Count)];
        double value = Range!.At(rng.Uniform(0, 1));
        return new ScalarNode(value.ToString(CultureInfo.InvariantCulture), IsQuoted: false, Place);
    }

    private static IEnumerable<Parameter> Read(MapEntry entry, string prefix)
    {
        var (key, setting) = Find(prefix + entry.Key);
        if (key.Split('.')[0] is "sweep" or "compare")
        {
            throw new KoopmanException(
                $"{entry.Place}: {key} is not a setting of a trial. Sweep keys of data, model, training or evaluation."
            );
        }
        if (entry.Value is ListNode { Items.Count: 0 })
            throw entry.Value.Error($"the list of values for {key} is empty. Give it at least one.");
        return entry.Value switch
        {
            ListNode list => [new(key, [.. list.Items.DistinctBy(Text)], Range: null, entry.Place)],
            MapNode section when setting?.Format is SectionFormat => Read(section, key + "."),
            MapNode range => [new(key, Choices: null, ParameterRange.Read(range, key, setting), entry.Place)],
            var one => [new(key, [one], Range: null, entry.Place)],
        };
    }

    private static ConfigNode WithFullPaths(string key, ConfigNode node, string folder)
    {
        bool namesFiles = key is "data.train" or "data.validation" or "data.test";
        return node switch
        {
            ListNode list => list with { Items = [.. list.Items.Select(item => WithFullPaths(key, item, folder))] },
            MapNode map => map with { Entries = [.. map.Entries.Select(Nested)] },
            ScalarNode { IsNull: false } path when namesFiles => path with { Text = Path.Combine(folder, path.Text) },
            _ => node,
        };

        MapEntry Nested(MapEntry entry) =>
            entry with
            {
                Value = WithFullPaths($"{key}.{ConfigNode.Fold(entry.Key)}", entry.Value, folder),
            };
    }

    /// <summary>
    /// A key as the schema spells it, and its setting. An unknown key is left for the reader to explain.
    /// </summary>
    private static (string Key, Setting? Setting) Find(string key)
    {
        Setting? setting = null;
        List<string> path = [];
        foreach (string name in key.Split('.'))
        {
            var section = setting?.Property.PropertyType ?? typeof(RunConfig);
            setting = Setting.Of(section).FirstOrDefault(known => ConfigNode.Fold(known.Key) == ConfigNode.Fold(name));
            if (setting is null)
                return (key, null);
            path.Add(setting.Key);
        }
        return (string.Join('.', path), setting);
    }
}
