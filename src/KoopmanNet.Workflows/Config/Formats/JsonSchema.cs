using System.Text.Json.Nodes;

namespace KoopmanNet.Workflows.Config;

/// <summary>The pieces of JSON Schema (draft 7) that describe a config.</summary>
internal static class JsonSchema
{
    public static JsonObject OfType(string type) => new() { ["type"] = type };

    public static JsonObject OfWords(params IEnumerable<string> words) =>
        new() { ["enum"] = new JsonArray([.. words.Select(word => JsonValue.Create(word))]) };

    public static JsonObject AnyOf(params JsonNode[] schemas) => new() { ["anyOf"] = new JsonArray(schemas) };

    public static JsonObject ArrayOf(JsonObject items) => new() { ["type"] = "array", ["items"] = items };

    /// <summary>A group that may have these keys and no others.</summary>
    public static JsonObject ObjectOf(JsonObject properties) =>
        new()
        {
            ["type"] = "object",
            ["additionalProperties"] = false,
            ["properties"] = properties,
        };
}
