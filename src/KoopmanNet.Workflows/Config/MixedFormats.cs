using System.Text.Json.Nodes;

namespace KoopmanNet.Workflows.Config;

/// <summary>A ridge's weight, or null to choose it on validation.</summary>
internal readonly record struct RidgeSetting(double? Weight);

/// <summary>The shares of the data that are held out.</summary>
internal readonly record struct SplitSetting(double Validation, double Test)
{
    public static SplitSetting Usual => new(0.1, 0.1);
}

/// <summary>auto, optimal, a number, or {energy: share}.</summary>
internal sealed class RankFormat : ValueFormat
{
    public override object Read(ConfigNode node, string key, object? current) =>
        node switch
        {
            ScalarNode word when word.Is("auto") => Rank.Auto,
            ScalarNode word when word.Is("optimal") => Rank.Optimal,
            ScalarNode when ToNumber(node) is >= 1 and <= int.MaxValue and var count && double.IsInteger(count) =>
                Rank.Fixed((int)count),
            MapNode { Entries.Count: 1 }
                when node.Find("energy") is { } energy && ToNumber(energy) is > 0 and <= 1 and var share => Rank.Energy(
                share
            ),
            _ => throw Refuse(
                node,
                key,
                "auto, optimal, a whole number from 1, or a share of the energy up to 1, as {energy: 0.999}"
            ),
        };

    public override JsonNode Write(object value) =>
        (Rank)value switch
        {
            { Count: { } count } => count,
            { Share: { } share } => new JsonObject { ["energy"] = share },
            var rank => rank.ToString(),
        };

    public override JsonObject Schema() =>
        AnyOf(
            Words("auto", "optimal"),
            Typed("integer"),
            new JsonObject
            {
                ["type"] = "object",
                ["additionalProperties"] = false,
                ["properties"] = new JsonObject { ["energy"] = Typed("number") },
            }
        );
}

/// <summary>auto, or a weight.</summary>
internal sealed class RidgeFormat : ValueFormat
{
    public override object Read(ConfigNode node, string key, object? current) =>
        new RidgeSetting(
            node is ScalarNode word && word.Is("auto") ? null
            : ToNumber(node) is >= 0 and var weight ? weight
            : throw Refuse(node, key, "auto, 0, or a positive number such as 1e-8")
        );

    public override JsonNode Write(object value) => ((RidgeSetting)value).Weight is { } weight ? weight : "auto";

    public override JsonObject Schema() => AnyOf(Words("auto"), Typed("number"));
}

/// <summary>none, or the shares for training, validation and test.</summary>
internal sealed class SplitFormat : ValueFormat
{
    public override object Read(ConfigNode node, string key, object? current)
    {
        if (node is ScalarNode word && word.Is("none"))
            return new SplitSetting(0, 0);
        double[] shares = [.. (node as ListNode)?.Items.Select(item => ToNumber(item) ?? -1) ?? []];
        return
            shares is [> 0, >= 0 and var validation, >= 0 and var test]
            && Math.Abs(shares.Sum() - 1) < 0.011
            && validation + test < 1
            ? new SplitSetting(validation, test)
            : throw Refuse(
                node,
                key,
                "none, or three shares for training, validation and test that add up to 1, such as [0.8, 0.1, 0.1]"
            );
    }

    public override JsonNode Write(object value) =>
        (SplitSetting)value is var (validation, test) && validation + test > 0
            ? new JsonArray(Math.Round(1 - validation - test, 12), validation, test)
            : "none";

    public override JsonObject Schema() =>
        AnyOf(
            Words("none"),
            new JsonObject
            {
                ["type"] = "array",
                ["items"] = Typed("number"),
                ["minItems"] = 3,
                ["maxItems"] = 3,
            }
        );
}
