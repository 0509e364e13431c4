using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using KoopmanNet.Workflows.Output;

namespace KoopmanNet.Workflows.Config;

/// <summary>Writes a config back out, and the JSON Schema of all configs.</summary>
internal static partial class ConfigWriter
{
    /// <summary>The first line of a written config, by which it is told from a user's own.</summary>
    public const string Header = "# The settings of this run in full. Training from this file repeats it.";

    public static JsonObject ToJson(RunConfig config) => ValueFormat.Of(typeof(RunConfig)).Write(config)!.AsObject();

    public static string ToYaml(RunConfig config)
    {
        var json = ToJson(config);
        bool isOneModel = config is { Compare: null, Sweep: null };
        // Of the training keys, a classical fit reads the seed alone.
        if (config.Model.Observables != ObservableKind.Neural && isOneModel)
            json["training"] = new JsonObject { ["seed"] = config.Training.Seed };
        // Trials and candidates with other observables read the keys that the model itself does not.
        foreach (var setting in isOneModel ? [] : config.Model.IdleSettings())
            json["model"]![setting.Key] = setting.Format.Write(setting.Property.GetValue(config.Model)!);
        var text = new StringBuilder(Header).Append('\n');
        foreach (var (name, section) in json)
        {
            text.Append(name).Append(":\n");
            foreach (
                string line in section is JsonArray list
                    ? list.Select(item => $"- {Flow(item)}")
                    : section!.AsObject().Select(entry => $"{entry.Key}: {Flow(entry.Value)}")
            )
                text.Append("  ").Append(line).Append('\n');
        }
        return text.ToString();
    }

    public static string Schema()
    {
        var schema = ValueFormat.Of(typeof(RunConfig)).Schema();
        schema.Insert(0, "$schema", "http://json-schema.org/draft-07/schema#");
        schema.Insert(1, "title", "KoopmanNet config");
        schema["properties"]!["$schema"] = new JsonObject { ["type"] = "string" };
        return Json.Text(schema);
    }

    /// <summary>A value as one line of YAML.</summary>
    public static string Flow(JsonNode? node) =>
        node switch
        {
            null => "null",
            JsonArray list => $"[{string.Join(", ", list.Select(Flow))}]",
            JsonObject map =>
                $"{{{string.Join(", ", map.Select(entry => $"{Flow(entry.Key)}: {Flow(entry.Value)}"))}}}",
            JsonValue value when value.TryGetValue(out string? text) && Plain().IsMatch(text) => text,
            _ => Json.Text(node).TrimEnd(),
        };

    [GeneratedRegex(@"^(?!(null|true|false|yes|no|on|off|y|n)$)[a-z/][a-z0-9_./-]*\z", RegexOptions.IgnoreCase)]
    private static partial Regex Plain();
}
