using System.Text.Json.Nodes;

namespace KoopmanNet.Workflows.Config;

/// <summary>A lower and an upper limit, as in [−1, 2]. An open end is null or .inf, and 2 stands for [−2, 2].</summary>
internal sealed class LimitsFormat : ValueFormat
{
    private const string Wanted = "a lower and an upper limit, such as [-2, 2], or [0, .inf] for an open end";

    public override object Read(ConfigNode node, string key, object? current)
    {
        if (ToNumber(node) is double size and >= 0)
            return (-size, size);
        if (node is not ListNode { Items: [var first, var second] })
            throw Refuse(node, key, Wanted);
        double lower = End(first, open: double.NegativeInfinity) ?? throw Refuse(first, $"{key}[0]", "a number");
        double upper = End(second, open: double.PositiveInfinity) ?? throw Refuse(second, $"{key}[1]", "a number");
        return (lower, upper);
    }

    public override JsonNode Write(object value)
    {
        var (lower, upper) = ((double, double))value;
        return new JsonArray(double.IsFinite(lower) ? lower : null, double.IsFinite(upper) ? upper : null);
    }

    public override JsonObject Schema()
    {
        var end = JsonSchema.AnyOf(JsonSchema.OfType("number"), JsonSchema.OfType("null"));
        return JsonSchema.AnyOf(JsonSchema.OfType("number"), JsonSchema.ArrayOf(end));
    }

    private static double? End(ConfigNode node, double open)
    {
        if (node is ScalarNode { IsNull: true })
            return open;
        return (node as ScalarNode)?.Text.Replace(".", "", StringComparison.Ordinal).ToLowerInvariant() switch
        {
            "inf" or "+inf" or "infinity" => double.PositiveInfinity,
            "-inf" or "-infinity" => double.NegativeInfinity,
            _ => ToNumber(node),
        };
    }
}
