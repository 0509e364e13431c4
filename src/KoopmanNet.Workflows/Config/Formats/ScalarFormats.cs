using System.Text.Json.Nodes;

namespace KoopmanNet.Workflows.Config;

/// <summary>A whole number.</summary>
internal sealed class IntegerFormat : ValueFormat
{
    public override object Read(ConfigNode node, string key, object? current) =>
        ToInteger(node) ?? throw Refuse(node, key, "a whole number below two billion, such as 1000");

    public override JsonNode Write(object value) => (int)value;

    public override JsonObject Schema() => JsonSchema.OfType("integer");
}

/// <summary>Any finite number.</summary>
internal sealed class RealFormat : ValueFormat
{
    public override object Read(ConfigNode node, string key, object? current) =>
        ToNumber(node) ?? throw Refuse(node, key, "a number, such as 0.02 or 3e-4");

    public override JsonNode Write(object value) => (double)value;

    public override JsonObject Schema() => JsonSchema.OfType("number");
}

/// <summary>true or false, in any of YAML's spellings.</summary>
internal sealed class BooleanFormat : ValueFormat
{
    public override object Read(ConfigNode node, string key, object? current) =>
        (node as ScalarNode)?.Text.ToLowerInvariant() switch
        {
            "true" or "yes" or "on" => true,
            "false" or "no" or "off" => false,
            _ => throw Refuse(node, key, "true or false"),
        };

    public override JsonNode Write(object value) => (bool)value;

    public override JsonObject Schema() => JsonSchema.OfType("boolean");
}

/// <summary>A name or a path.</summary>
internal sealed class TextFormat : ValueFormat
{
    public override object Read(ConfigNode node, string key, object? current) =>
        node is ScalarNode { IsNull: false } scalar
            ? scalar.Text
            : throw Refuse(node, key, "one name or path, in quotes if it holds brackets or colons");

    public override JsonNode Write(object value) => (string)value;

    public override JsonObject Schema() => JsonSchema.OfType("string");
}

/// <summary>The word for one of an enum's values.</summary>
internal sealed class EnumFormat(Type type) : ValueFormat
{
    // A user's own dictionary is code, so no config can ask for it.
    private readonly Enum[] values =
    [
        .. Enum.GetValues(type).Cast<Enum>().Where(value => value is not ObservableKind.Custom),
    ];

    public override object Read(ConfigNode node, string key, object? current)
    {
        string given = ConfigNode.Fold((node as ScalarNode)?.Text ?? "");
        string american = given.Replace("ised", "ized", StringComparison.Ordinal);
        return values.FirstOrDefault(value => ConfigNode.Fold(Word(value)) == american)
            ?? throw Refuse(node, key, $"one of: {string.Join(", ", values.Select(Word))}");
    }

    public override JsonNode Write(object value) => Word((Enum)value);

    public override JsonObject Schema() => JsonSchema.OfWords(values.Select(Word));
}

/// <summary>A value, or auto for none.</summary>
internal sealed class OptionalFormat(ValueFormat underlying) : ValueFormat
{
    public override object? Read(ConfigNode node, string key, object? current) =>
        IsWord(node, "auto") ? null : underlying.Read(node, key, current);

    public override JsonNode? Write(object value) => underlying.Write(value);

    public override JsonObject Schema() => JsonSchema.AnyOf(underlying.Schema(), JsonSchema.OfWords("auto"));
}
