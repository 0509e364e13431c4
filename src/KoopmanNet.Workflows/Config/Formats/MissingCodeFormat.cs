using System.Text.Json.Nodes;

namespace KoopmanNet.Workflows.Config;

/// <summary>What a logger writes for no reading: a number, or else a word.</summary>
internal sealed record MissingCode(double? Number = null, string? Word = null);

/// <summary>A number or a word.</summary>
internal sealed class MissingCodeFormat : ValueFormat
{
    public override object Read(ConfigNode node, string key, object? current) =>
        node switch
        {
            _ when ToNumber(node) is { } number => new MissingCode(Number: number),
            ScalarNode { Text.Length: > 0 } word => new MissingCode(Word: word.Text),
            _ => throw Refuse(node, key, "a number or a word, as in [-9999, Bad]"),
        };

    public override JsonNode Write(object value) =>
        (MissingCode)value is { Number: { } number } ? number : JsonValue.Create(((MissingCode)value).Word)!;

    public override JsonObject Schema() => JsonSchema.AnyOf(JsonSchema.OfType("number"), JsonSchema.OfType("string"));
}
