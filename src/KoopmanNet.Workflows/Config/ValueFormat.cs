using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using KoopmanNet.Data;

namespace KoopmanNet.Workflows.Config;

/// <summary>How the values of one type are read from a config, written back, and described to editors.</summary>
internal abstract partial class ValueFormat
{
    public static ValueFormat Of(Type type) =>
        Nullable.GetUnderlyingType(type) is { } inner ? new Optional(Of(inner))
        : type == typeof(int) || type == typeof(double) ? new Number(whole: type == typeof(int))
        : type == typeof(bool) ? new Switch()
        : type == typeof(string) ? new Text()
        : type.IsEnum ? new Choice(type)
        : type == typeof(Rank) ? new RankFormat()
        : type == typeof(RidgeSetting) ? new RidgeFormat()
        : type == typeof(SplitSetting) ? new SplitFormat()
        : type == typeof(CandidateKeys) ? new CandidateFormat()
        : type.IsAssignableTo(typeof(ConfigNode)) ? new Verbatim(type)
        : type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IReadOnlyList<>)
            ? new Several(type.GenericTypeArguments[0])
        : new SectionFormat(type);

    /// <summary>The word for an enum's value, such as "least-squares".</summary>
    public static string Word(Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    /// <summary>A number as people write it: 1e4, 10_000, 1d-3, or 0,02 where the comma cannot be a thousands separator.</summary>
    public static double? ToNumber(ConfigNode node)
    {
        string text = (node as ScalarNode)
            ?.Text.Trim()
            .Replace("_", "", StringComparison.Ordinal)
            .Replace('d', 'e')
            .Replace('D', 'e')
            .Replace('−', '-')
            ?? "";
        return
            !Thousands().IsMatch(text)
            && double.TryParse(
                text.Replace(',', '.'),
                NumberStyles.Float,
                CultureInfo.InvariantCulture,
                out double value
            )
            && double.IsFinite(value)
            ? value
            : null;
    }

    /// <summary>Reads the value of a key. A section keeps what it does not set from <paramref name="current"/>.</summary>
    public abstract object? Read(ConfigNode node, string key, object? current);

    public abstract JsonNode? Write(object value);

    public abstract JsonObject Schema();

    protected static KoopmanException Refuse(ConfigNode node, string key, string wanted) =>
        node.Error(
            $"{key} is {node switch { ScalarNode scalar => Wording.Quote(scalar.Text), ListNode list => $"a list of {list.Items.Count}", _ => "a group of keys" }}, "
                + $"but must be {wanted}."
        );

    protected static JsonObject Typed(string type) => new() { ["type"] = type };

    protected static JsonObject Words(params IEnumerable<string> words) =>
        new() { ["enum"] = new JsonArray([.. words.Select(word => JsonValue.Create(word))]) };

    protected static JsonObject AnyOf(params JsonNode[] schemas) => new() { ["anyOf"] = new JsonArray(schemas) };

    [GeneratedRegex(@"^[+-]?[1-9]\d{0,2},\d{3}$")]
    private static partial Regex Thousands();

    private sealed class Optional(ValueFormat inner) : ValueFormat
    {
        public override object? Read(ConfigNode node, string key, object? current) =>
            node is ScalarNode scalar && scalar.Is("auto") ? null : inner.Read(node, key, current);

        public override JsonNode? Write(object value) => inner.Write(value);

        public override JsonObject Schema() => AnyOf(inner.Schema(), Words("auto"));
    }

    private sealed class Number(bool whole) : ValueFormat
    {
        public override object Read(ConfigNode node, string key, object? current) =>
            ToNumber(node) switch
            {
                { } value when !whole => value,
                { } value when double.IsInteger(value) && Math.Abs(value) <= int.MaxValue => (object)(int)value,
                _ => throw Refuse(
                    node,
                    key,
                    whole ? "a whole number below two billion, such as 1000" : "a number, such as 0.02 or 3e-4"
                ),
            };

        public override JsonNode Write(object value) =>
            whole ? JsonValue.Create((int)value) : JsonValue.Create((double)value);

        public override JsonObject Schema() => Typed(whole ? "integer" : "number");
    }

    private sealed class Switch : ValueFormat
    {
        public override object Read(ConfigNode node, string key, object? current) =>
            (node as ScalarNode)?.Text.ToLowerInvariant() switch
            {
                "true" or "yes" or "on" => true,
                "false" or "no" or "off" => false,
                _ => throw Refuse(node, key, "true or false"),
            };

        public override JsonNode Write(object value) => (bool)value;

        public override JsonObject Schema() => Typed("boolean");
    }

    private sealed class Text : ValueFormat
    {
        public override object Read(ConfigNode node, string key, object? current) =>
            node is ScalarNode { IsNull: false } scalar
                ? scalar.Text
                : throw Refuse(node, key, "one name or path, in quotes if it holds brackets or colons");

        public override JsonNode Write(object value) => (string)value;

        public override JsonObject Schema() => Typed("string");
    }

    private sealed class Choice(Type type) : ValueFormat
    {
        // A user's own dictionary is code, so no config can ask for it.
        private readonly Enum[] values =
        [
            .. Enum.GetValues(type).Cast<Enum>().Where(value => value is not ObservableKind.Custom),
        ];

        public override object Read(ConfigNode node, string key, object? current) =>
            values.FirstOrDefault(value =>
                node is ScalarNode scalar && American(scalar.Text) == ConfigNode.Fold(Word(value))
            ) ?? throw Refuse(node, key, $"one of: {string.Join(", ", values.Select(Word))}");

        public override JsonNode Write(object value) => Word((Enum)value);

        public override JsonObject Schema() => Words(values.Select(Word));

        private static string American(string word) =>
            ConfigNode.Fold(word).Replace("ised", "ized", StringComparison.Ordinal);
    }

    /// <summary>A list, or one item standing for a list of one.</summary>
    private sealed class Several(Type itemType) : ValueFormat
    {
        private readonly ValueFormat item = Of(itemType);

        public override object Read(ConfigNode node, string key, object? current)
        {
            var nodes = (node as ListNode)?.Items ?? [node];
            var items = Array.CreateInstance(itemType, nodes.Count);
            for (int i = 0; i < nodes.Count; i++)
                items.SetValue(item.Read(nodes[i], node is ListNode ? $"{key}[{i}]" : key, null), i);
            return items;
        }

        public override JsonNode Write(object value) =>
            new JsonArray([.. ((System.Collections.IEnumerable)value).Cast<object>().Select(item.Write)]);

        public override JsonObject Schema() =>
            AnyOf(new JsonObject { ["type"] = "array", ["items"] = item.Schema() }, item.Schema());
    }

    /// <summary>Nodes kept as they are, for the command that gives them a meaning.</summary>
    private sealed class Verbatim(Type type) : ValueFormat
    {
        public override object Read(ConfigNode node, string key, object? current) =>
            type.IsInstanceOfType(node) ? node : throw Refuse(node, key, "a group of keys");

        public override JsonNode? Write(object value) =>
            value switch
            {
                MapNode map => new JsonObject(
                    map.Entries.Select(entry => KeyValuePair.Create(entry.Key, Write(entry.Value)))
                ),
                ListNode list => new JsonArray([.. list.Items.Select(Write)]),
                ScalarNode { IsNull: true } => null,
                ScalarNode { IsQuoted: false } scalar when ToNumber(scalar) is { } number => number,
                ScalarNode { IsQuoted: false } scalar when bool.TryParse(scalar.Text, out bool on) => on,
                _ => ((ScalarNode)value).Text,
            };

        public override JsonObject Schema() => type == typeof(MapNode) ? Typed("object") : [];
    }
}
