using System.Collections;
using System.Text.Json.Nodes;

namespace KoopmanNet.Workflows.Config;

/// <summary>A list, or one item standing for a list of one.</summary>
internal sealed class ListFormat(Type itemType) : ValueFormat
{
    private readonly ValueFormat itemFormat = Of(itemType);

    public override object Read(ConfigNode node, string key, object? current)
    {
        var nodes = (node as ListNode)?.Items ?? [node];
        var items = Array.CreateInstance(itemType, nodes.Count);
        for (int i = 0; i < nodes.Count; i++)
        {
            string itemKey = node is ListNode ? $"{key}[{i}]" : key;
            items.SetValue(itemFormat.Read(nodes[i], itemKey, current: null), i);
        }
        return items;
    }

    public override JsonNode Write(object value)
    {
        var items = ((IEnumerable)value).Cast<object>();
        return new JsonArray([.. items.Select(itemFormat.Write)]);
    }

    public override JsonObject Schema() =>
        JsonSchema.AnyOf(JsonSchema.ArrayOf(itemFormat.Schema()), itemFormat.Schema());
}
