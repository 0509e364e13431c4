using System.Text.Json;

namespace KoopmanNet.Storage;

/// <summary>A value in a model's manifest. One that is missing or wrong is an <see cref="InvalidDataException"/> that names it.</summary>
internal readonly struct ModelField(JsonElement value, string path)
{
    public bool IsAbsent => value.ValueKind is JsonValueKind.Undefined or JsonValueKind.Null;

    public ModelField this[string name] =>
        new(
            value.ValueKind == JsonValueKind.Object && value.TryGetProperty(name, out var member) ? member : default,
            path == "" ? name : $"{path}.{name}"
        );

    public string? Json() => IsAbsent ? null : value.GetRawText();

    public string Text() => value.ValueKind == JsonValueKind.String ? value.GetString()! : throw Wrong("text");

    public string? OptionalText() => IsAbsent ? null : Text();

    public string[] Texts(int most) => [.. Items(most).Select(item => item.Text())];

    public double Number() =>
        value.ValueKind == JsonValueKind.Number && value.TryGetDouble(out double number) && double.IsFinite(number)
            ? number
            : throw Wrong("a number");

    public double Positive() => Number() > 0 ? Number() : throw Wrong("a positive number");

    public int Integer(int least, int most) =>
        value.ValueKind == JsonValueKind.Number
        && value.TryGetInt32(out int number)
        && number >= least
        && number <= most
            ? number
            : throw Wrong($"a whole number from {least} to {most}");

    public T Word<T>()
        where T : struct, Enum =>
        Enum.TryParse(Text(), ignoreCase: true, out T word) && Enum.IsDefined(word) && ModelFormat.Word(word) == Text()
            ? word
            : throw Wrong($"one of {string.Join(", ", Enum.GetValues<T>().Select(ModelFormat.Word))}");

    public IEnumerable<ModelField> Items(int most)
    {
        string name = path;
        return value.ValueKind == JsonValueKind.Array && value.GetArrayLength() <= most
            ? value.EnumerateArray().Select(item => new ModelField(item, name))
            : throw Wrong($"a list of at most {most}");
    }

    public Dictionary<string, ModelField> Members()
    {
        Dictionary<string, ModelField> members = [];
        foreach (
            var member in value.ValueKind == JsonValueKind.Object ? value.EnumerateObject() : throw Wrong("an object")
        )
            members[member.Name] = new(member.Value, $"{path}.{member.Name}");
        return members;
    }

    public InvalidDataException Wrong(string wanted)
    {
        string found = Json() ?? "missing";
        return new(
            $"'{path}' in {ModelFormat.Manifest} is {(found.Length > 40 ? found[..40] + "…" : found).ReplaceLineEndings(" ")}, but must be {wanted}"
        );
    }
}
