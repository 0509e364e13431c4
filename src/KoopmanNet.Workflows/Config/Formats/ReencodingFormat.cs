using System.Text.Json.Nodes;

namespace KoopmanNet.Workflows.Config;

/// <summary>
/// The steps between re-encodings, or null to choose them once the model is fitted. The default is never.
/// </summary>
internal readonly record struct ReencodingSetting
{
    private readonly int steps;
    private readonly bool isAuto;

    public ReencodingSetting(int? steps)
    {
        this.steps = steps ?? 0;
        isAuto = steps is null;
    }

    public static ReencodingSetting Auto => new(steps: null);

    public int? Steps => isAuto ? null : steps;
}

/// <summary>auto, or a number of steps.</summary>
internal sealed class ReencodingFormat : ValueFormat
{
    public override object Read(ConfigNode node, string key, object? current)
    {
        if (IsWord(node, AutoKeys.Word))
            return ReencodingSetting.Auto;
        return new ReencodingSetting(ToInteger(node) ?? throw Refuse(node, key, "auto, or a whole number of steps"));
    }

    public override JsonNode Write(object value) =>
        ((ReencodingSetting)value).Steps is { } steps ? steps : AutoKeys.Word;

    public override JsonObject Schema() =>
        JsonSchema.AnyOf(JsonSchema.OfWords(AutoKeys.Word), JsonSchema.OfType("integer"));
}
