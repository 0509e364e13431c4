using System.Text.Json.Nodes;

namespace KoopmanNet.Workflows.Config;

/// <summary>Nodes that are kept as they were written, for the workflow that gives them a meaning.</summary>
internal sealed class NodeFormat(Type type) : ValueFormat
{
    public static JsonNode? ToJson(ConfigNode node) =>
        node switch
        {
            MapNode map => new JsonObject(map.Entries.Select(ToProperty)),
            ListNode list => new JsonArray([.. list.Items.Select(ToJson)]),
            ScalarNode { IsNull: true } => null,
            ScalarNode { IsQuoted: false } scalar when ToNumber(scalar) is { } number => number,
            ScalarNode { IsQuoted: false } scalar when bool.TryParse(scalar.Text, out bool truth) => truth,
            _ => ((ScalarNode)node).Text,
        };

    public override object Read(ConfigNode node, string key, object? current) =>
        type.IsInstanceOfType(node) ? node : throw Refuse(node, key, "a group of keys");

    public override JsonNode? Write(object value) => ToJson((ConfigNode)value);

    public override JsonObject Schema() => type == typeof(MapNode) ? JsonSchema.OfType("object") : [];

    private static KeyValuePair<string, JsonNode?> ToProperty(MapEntry entry) => new(entry.Key, ToJson(entry.Value));
}
