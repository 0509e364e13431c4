using System.Text.Json.Nodes;

namespace KoopmanNet.Workflows.Config;

/// <summary>A ridge's weight, or null to choose it on validation.</summary>
internal readonly record struct RidgeSetting(double? Weight);

/// <summary>auto, or a weight.</summary>
internal sealed class RidgeFormat : ValueFormat
{
    public override object Read(ConfigNode node, string key, object? current)
    {
        if (IsWord(node, "auto"))
            return new RidgeSetting(Weight: null);
        if (ToNumber(node) is double weight and >= 0)
            return new RidgeSetting(weight);
        throw Refuse(node, key, "auto, 0, or a positive number such as 1e-8");
    }

    public override JsonNode Write(object value) => ((RidgeSetting)value).Weight is { } weight ? weight : "auto";

    public override JsonObject Schema() => JsonSchema.AnyOf(JsonSchema.OfWords("auto"), JsonSchema.OfType("number"));
}
