using System.Text.Json.Nodes;
using KoopmanNet.Data;

namespace KoopmanNet.Workflows.Config;

/// <summary>A record whose properties are config keys.</summary>
internal sealed class SectionFormat(Type type) : ValueFormat
{
    /// <summary>A copy of <paramref name="current"/> with the keys that a node sets.</summary>
    public static T Bind<T>(ConfigNode node, string key, T current)
        where T : class => (T)new SectionFormat(typeof(T)).Read(node, key, current);

    public override object Read(ConfigNode node, string key, object? current)
    {
        var settings = Setting.Of(type);
        object section = Activator.CreateInstance(type)!;
        foreach (var setting in settings.Where(setting => setting.Property.DeclaringType!.IsInstanceOfType(current)))
            setting.Property.SetValue(section, setting.Property.GetValue(current));
        if (node is ScalarNode { IsNull: true })
            return section;
        if (node is not MapNode map)
            throw Refuse(
                node,
                key.Length == 0 ? "the config" : key,
                $"a group of keys, such as '{settings[0].Key}: ...' on a line of its own"
            );
        foreach (var (name, value, place) in map.Entries.Where(entry => entry.Key != "$schema"))
        {
            string prefix = key.Length == 0 ? "" : key + ".";
            var setting = settings.FirstOrDefault(setting => ConfigNode.Fold(setting.Key) == ConfigNode.Fold(name))
                ?? throw new KoopmanException(
                    $"{place}: unknown key {Wording.Quote(prefix + name)}. {Advice(name, prefix, settings)}"
                );
            // A key with no value means its default.
            setting.Property.SetValue(
                section,
                value is ScalarNode { IsNull: true }
                    ? setting.Property.GetValue(Activator.CreateInstance(type))
                    : setting.Format.Read(value, prefix + setting.Key, setting.Property.GetValue(section))
            );
        }
        return section;
    }

    /// <summary>Writes every key that has a value, but not the model keys that belong to other observables.</summary>
    public override JsonNode Write(object value) =>
        new JsonObject(
            from setting in Setting.Of(type)
            where value is not ModelConfig model || setting.AppliesTo(model.Observables)
            let item = setting.Property.GetValue(value)
            where item is not null
            select KeyValuePair.Create(setting.Key, setting.Format.Write(item))
        );

    public override JsonObject Schema()
    {
        object defaults = Activator.CreateInstance(type)!;
        var properties = new JsonObject();
        foreach (var setting in Setting.Of(type))
        {
            var schema = properties[setting.Key] = setting.Format.Schema();
            if (setting.Help is { } help)
                schema["description"] = help;
            if (setting.Format is not SectionFormat && setting.Property.GetValue(defaults) is { } value)
                schema["default"] = setting.Format.Write(value);
        }
        return new()
        {
            ["type"] = "object",
            ["additionalProperties"] = false,
            ["properties"] = properties,
        };
    }

    private static string Advice(string name, string prefix, IReadOnlyList<Setting> settings)
    {
        var nearest = settings.MinBy(setting => Distance(name, setting.Key))!;
        string folded = ConfigNode.Fold(name);
        if (
            Distance(name, nearest.Key) > 1
            && Setting
                .Paths(typeof(RunConfig))
                .FirstOrDefault(path =>
                    ConfigNode.Fold(path) == folded || ConfigNode.Fold(path.Split('.')[^1]) == folded
                )
                is { } elsewhere
        )
            return $"Did you mean '{elsewhere}'? Write '{elsewhere.Split('.')[^1]}' indented under '{elsewhere.Split('.')[0]}:'.";
        return $"Did you mean '{prefix}{nearest.Key}'? The keys here are: {string.Join(", ", settings.Select(setting => setting.Key))}.";
    }

    /// <summary>The edit distance, in which a swap counts once, and a word that holds the other is near it.</summary>
    private static int Distance(string given, string key)
    {
        string a = ConfigNode.Fold(given[..Math.Min(given.Length, 100)]),
            b = ConfigNode.Fold(key);
        if (
            Math.Min(a.Length, b.Length) >= 4
            && (a.Contains(b, StringComparison.Ordinal) || b.Contains(a, StringComparison.Ordinal))
        )
            return Math.Min(2, Math.Abs(a.Length - b.Length));
        var d = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                d[i, j] =
                    i == 0 || j == 0
                        ? i + j
                        : Math.Min(
                            Math.Min(d[i - 1, j], d[i, j - 1]) + 1,
                            d[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)
                        );
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                    d[i, j] = Math.Min(d[i, j], d[i - 2, j - 2] + 1);
            }
        }
        return d[a.Length, b.Length];
    }
}
