using System.Text.Json.Nodes;

namespace KoopmanNet.Workflows.Config;

/// <summary>A value for each of some columns, as in {theta: 1, omega: 0.1}.</summary>
/// <param name="itemFormat">The format of one value.</param>
/// <param name="example">One value, for messages.</param>
internal sealed class ByNameFormat<T>(ValueFormat itemFormat, string example) : ValueFormat
{
    public override object Read(ConfigNode node, string key, object? current)
    {
        if (node is not MapNode map)
            throw Refuse(node, key, $"a value for each name, as in {{NAME: {example}}}");
        OrderedDictionary<string, T> values = [];
        foreach (var entry in map.Entries)
        {
            if (entry.Value is ScalarNode { IsNull: true } && entry.Key.Contains(':', StringComparison.Ordinal))
                throw entry.Value.Error($"{key} has no value for '{entry.Key}'. Put a space after the colon.");
            values[entry.Key] = (T)itemFormat.Read(entry.Value, $"{key}.{entry.Key}", current: null)!;
        }
        return values;
    }

    public override JsonNode Write(object value)
    {
        var json = new JsonObject();
        foreach (var (name, item) in (IReadOnlyDictionary<string, T>)value)
            json[name] = itemFormat.Write(item!);
        return json;
    }

    public override JsonObject Schema() =>
        new() { ["type"] = "object", ["additionalProperties"] = itemFormat.Schema() };
}
