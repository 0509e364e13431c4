using System.Text.Json;

namespace KoopmanNet.Storage;

/// <summary>
/// A value in a model's manifest. One that is missing or wrong is an <see cref="InvalidDataException"/> that names it.
/// </summary>
internal readonly struct ModelField(JsonElement value, string path)
{
    private const int MostQuoted = 40;

    public bool IsAbsent => value.ValueKind is JsonValueKind.Undefined or JsonValueKind.Null;

    private bool IsNumber => value.ValueKind == JsonValueKind.Number;

    public ModelField this[string name]
    {
        get
        {
            JsonElement member = default;
            if (value.ValueKind == JsonValueKind.Object)
                value.TryGetProperty(name, out member);
            return new(member, path == "" ? name : $"{path}.{name}");
        }
    }

    public string? Json() => IsAbsent ? null : value.GetRawText();

    public string Text() => value.ValueKind == JsonValueKind.String ? value.GetString()! : throw Wrong("text");

    public string? OptionalText() => IsAbsent ? null : Text();

    public string[] Texts(int most) => [.. Items(most).Select(item => item.Text())];

    public bool Boolean() =>
        value.ValueKind is JsonValueKind.True or JsonValueKind.False
            ? value.GetBoolean()
            : throw Wrong("true or false");

    public double Number()
    {
        if (IsNumber && value.TryGetDouble(out double number) && double.IsFinite(number))
            return number;
        throw Wrong("a number");
    }

    public double Positive() => Number() > 0 ? Number() : throw Wrong("a positive number");

    public int Integer(int least, int most)
    {
        if (IsNumber && value.TryGetInt32(out int number) && number >= least && number <= most)
            return number;
        throw Wrong($"a whole number from {least} to {most}");
    }

    /// <summary>A member of an enum, spelled as <see cref="ModelFormat.Word"/> does.</summary>
    public T Word<T>()
        where T : struct, Enum
    {
        T[] members = Enum.GetValues<T>();
        string[] words = [.. members.Select(ModelFormat.Word)];
        int found = Array.IndexOf(words, Text());
        return found >= 0 ? members[found] : throw Wrong($"one of {string.Join(", ", words)}");
    }

    public IEnumerable<ModelField> Items(int most)
    {
        if (value.ValueKind != JsonValueKind.Array || value.GetArrayLength() > most)
            throw Wrong($"a list of at most {most}");
        string name = path;
        return value.EnumerateArray().Select(item => new ModelField(item, name));
    }

    public Dictionary<string, ModelField> Members()
    {
        if (value.ValueKind != JsonValueKind.Object)
            throw Wrong("an object");
        Dictionary<string, ModelField> members = [];
        foreach (var member in value.EnumerateObject())
            members[member.Name] = new(member.Value, $"{path}.{member.Name}");
        return members;
    }

    public InvalidDataException Wrong(string wanted)
    {
        string found = Json() ?? "missing";
        string quoted = found.Length > MostQuoted ? found[..MostQuoted] + "…" : found;
        return new($"'{path}' in {ModelFormat.Manifest} is {quoted.ReplaceLineEndings(" ")}, but must be {wanted}");
    }
}
