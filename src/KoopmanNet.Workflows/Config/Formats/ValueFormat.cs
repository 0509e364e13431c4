using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using KoopmanNet.Data;

namespace KoopmanNet.Workflows.Config;

/// <summary>How the values of one type are read from a config, written back, and described to editors.</summary>
internal abstract partial class ValueFormat
{
    private static readonly Dictionary<Type, ValueFormat> ByType = new()
    {
        [typeof(int)] = new IntegerFormat(),
        [typeof(double)] = new RealFormat(),
        [typeof(bool)] = new BooleanFormat(),
        [typeof(string)] = new TextFormat(),
        [typeof(Rank)] = new RankFormat(),
        [typeof(RidgeSetting)] = new RidgeFormat(),
        [typeof(ReencodingSetting)] = new ReencodingFormat(),
        [typeof(IReadOnlyList<AngleSetting>)] = new AnglesFormat(),
        [typeof(IReadOnlyDictionary<string, double>)] = new ByNameFormat<double>(new RealFormat(), "1"),
        [typeof(IReadOnlyDictionary<string, (double, double)>)] = new ByNameFormat<(double, double)>(
            new LimitsFormat(),
            "[-2, 2]"
        ),
        [typeof(SplitSetting)] = new SplitFormat(),
        [typeof(MissingCode)] = new MissingCodeFormat(),
        [typeof(CandidateKeys)] = new CandidateFormat(),
    };

    /// <summary>The format of a property's type. A type that has none of its own is a section.</summary>
    public static ValueFormat Of(Type type)
    {
        if (ByType.TryGetValue(type, out var format))
            return format;
        if (Nullable.GetUnderlyingType(type) is { } underlying)
            return new OptionalFormat(Of(underlying));
        if (type.IsEnum)
            return new EnumFormat(type);
        if (type.IsAssignableTo(typeof(ConfigNode)))
            return new NodeFormat(type);
        if (type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IReadOnlyList<>))
            return new ListFormat(type.GenericTypeArguments[0]);
        return new SectionFormat(type);
    }

    /// <summary>The word for an enum's value, such as "least-squares".</summary>
    public static string Word(Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    /// <summary>
    /// A finite number as people write it, or null: 1e4, 10_000, Fortran's 1d-3, or 0,02 where the comma cannot be a
    /// thousands separator.
    /// </summary>
    public static double? ToNumber(ConfigNode node)
    {
        if (node is not ScalarNode scalar)
            return null;
        string text = scalar
            .Text.Trim()
            .Replace("_", "", StringComparison.Ordinal)
            .Replace('d', 'e')
            .Replace('D', 'e')
            .Replace('−', '-');
        if (AmbiguousComma().IsMatch(text))
            return null;

        text = text.Replace(',', '.');
        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        return isNumber && double.IsFinite(value) ? value : null;
    }

    /// <summary>
    /// Reads the value of a key. A section keeps what it does not set from <paramref name="current"/>.
    /// </summary>
    public abstract object? Read(ConfigNode node, string key, object? current);

    /// <summary>The value as JSON, which <see cref="Read"/> reads back.</summary>
    public abstract JsonNode? Write(object value);

    /// <summary>The JSON Schema of the values.</summary>
    public abstract JsonObject Schema();

    /// <summary>A whole number that an int can hold, or null.</summary>
    protected static int? ToInteger(ConfigNode node)
    {
        if (ToNumber(node) is not { } value)
            return null;
        return double.IsInteger(value) && Math.Abs(value) <= int.MaxValue ? (int)value : null;
    }

    protected static bool IsWord(ConfigNode node, string word) => node is ScalarNode scalar && scalar.Is(word);

    /// <summary>The error for a value that is not what the key takes.</summary>
    protected static KoopmanException Refuse(ConfigNode node, string key, string wanted)
    {
        string found = node switch
        {
            ScalarNode scalar => Wording.Quote(scalar.Text),
            ListNode list => $"a list of {list.Items.Count}",
            _ => "a group of keys",
        };
        return node.Error($"{key} is {found}, but must be {wanted}.");
    }

    // Such as 10,000, which is ten in some countries and ten thousand in others.
    [GeneratedRegex(@"^[+-]?[1-9]\d{0,2},\d{3}$")]
    private static partial Regex AmbiguousComma();
}
