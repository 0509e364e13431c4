using System.Text.Json.Nodes;

namespace KoopmanNet.Workflows.Config;

/// <summary>auto, optimal, a number, or {energy: share}.</summary>
internal sealed class RankFormat : ValueFormat
{
    private const string Wanted =
        "auto, optimal, a whole number from 1, or a share of the energy up to 1, as {energy: 0.999}";

    public override object Read(ConfigNode node, string key, object? current)
    {
        if (IsWord(node, "auto"))
            return Rank.Auto;
        if (IsWord(node, "optimal"))
            return Rank.Optimal;
        if (ToInteger(node) is int count and >= 1)
            return Rank.Fixed(count);
        if (EnergyShare(node) is double share and > 0 and <= 1)
            return Rank.Energy(share);
        throw Refuse(node, key, Wanted);
    }

    public override JsonNode Write(object value) =>
        (Rank)value switch
        {
            { Count: { } count } => count,
            { Share: { } share } => new JsonObject { ["energy"] = share },
            var rank => rank.ToString(),
        };

    public override JsonObject Schema() =>
        JsonSchema.AnyOf(
            JsonSchema.OfWords("auto", "optimal"),
            JsonSchema.OfType("integer"),
            JsonSchema.ObjectOf(new JsonObject { ["energy"] = JsonSchema.OfType("number") })
        );

    private static double? EnergyShare(ConfigNode node) =>
        node is MapNode { Entries: [var only] } && only.HasKey("energy") ? ToNumber(only.Value) : null;
}
