using System.Text.Json.Nodes;

namespace KoopmanNet.Workflows.Config;

/// <summary>A state that wraps.</summary>
/// <param name="Name">Its column.</param>
/// <param name="Turn">A whole turn, such as 360.</param>
/// <param name="Lowest">Where its range starts, or null to see that from the data.</param>
internal sealed record AngleSetting(string Name, double Turn, double? Lowest = null);

/// <summary>For each name, a whole turn or the two ends of its range: {heading: 360, pitch: [-180, 180]}.</summary>
internal sealed class AnglesFormat : ValueFormat
{
    private const string Wanted = "a whole turn, such as 360, or the ends of the range, such as [-180, 180]";

    public override object Read(ConfigNode node, string key, object? current)
    {
        if (node is not MapNode map)
            throw Refuse(node, key, "a whole turn for each name, as in {heading: 360}");
        return map.Entries.Select(entry => ReadOne(entry.Key, entry.Value, $"{key}.{entry.Key}")).ToArray();
    }

    public override JsonNode Write(object value)
    {
        var json = new JsonObject();
        foreach (var (name, turn, lowest) in (IReadOnlyList<AngleSetting>)value)
            json[name] = lowest is { } low ? new JsonArray(low, low + turn) : turn;
        return json;
    }

    public override JsonObject Schema() =>
        new()
        {
            ["type"] = "object",
            ["additionalProperties"] = JsonSchema.AnyOf(
                JsonSchema.OfType("number"),
                JsonSchema.ArrayOf(JsonSchema.OfType("number"))
            ),
        };

    private static AngleSetting ReadOne(string name, ConfigNode node, string key)
    {
        if (ToNumber(node) is double turn and > 0)
            return new(name, turn);
        if (node is ListNode { Items: [var first, var second] } && ToNumber(first) is { } low && ToNumber(second) > low)
            return new(name, ToNumber(second)!.Value - low, low);
        throw Refuse(node, key, Wanted);
    }
}
