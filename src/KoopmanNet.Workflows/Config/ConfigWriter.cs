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

    public static JsonObject ToJson(RunConfig config)
    {
        var json = ValueFormat.Of(typeof(RunConfig)).Write(config)!.AsObject();
        if (!config.UsesPlantKeys)
        {
            foreach (string key in PlantKeys.OfModel)
                json["model"]!.AsObject().Remove(key);
        }
        return json;
    }

    public static string ToYaml(RunConfig config)
    {
        var json = ToJson(config);
        bool isOneModel = config is { Compare: null, Sweep: null };
        if (isOneModel && !config.Model.IsTrained)
        {
            // Of the training keys, a classical fit reads the seed alone.
            json["training"] = new JsonObject { ["seed"] = config.Training.Seed };
        }
        if (!isOneModel)
        {
            // Trials and candidates with other observables read the keys that the model itself does not.
            foreach (var setting in config.Model.UnusedSettings())
                json["model"]![setting.Key] = setting.Format.Write(setting.Property.GetValue(config.Model)!);
        }
        if (config.HasAuto || (!isOneModel && config.UsesPlantKeys))
            LeaveChoicesOpen(json, config);
        return BlockYaml(json);
    }

    public static string Schema()
    {
        var schema = ValueFormat.Of(typeof(RunConfig)).Schema();
        schema.Insert(0, "$schema", "http://json-schema.org/draft-07/schema#");
        schema.Insert(1, "title", "KoopmanNet config");
        schema["properties"]!["$schema"] = JsonSchema.OfType("string");
        return Json.Text(schema);
    }

    /// <summary>A value as one line of YAML, in what YAML calls the flow style.</summary>
    public static string Flow(JsonNode? node) =>
        node switch
        {
            null => "null",
            JsonArray list => "[" + string.Join(", ", list.Select(Flow)) + "]",
            JsonObject map => "{" + string.Join(", ", map.Select(FlowEntry)) + "}",
            JsonValue value when value.TryGetValue(out string? text) && NeedsNoQuotes().IsMatch(text) => text,
            _ => Json.Text(node).TrimEnd(),
        };

    private static string FlowEntry(KeyValuePair<string, JsonNode?> entry) => $"{Flow(entry.Key)}: {Flow(entry.Value)}";

    /// <summary>The header, then each section with a line for each of its keys or items.</summary>
    private static string BlockYaml(JsonObject sections)
    {
        var text = new StringBuilder(Header).Append('\n');
        foreach (var (name, section) in sections)
        {
            var lines = section is JsonArray list
                ? list.Select(item => $"- {Flow(item)}")
                : section!.AsObject().Select(entry => $"{entry.Key}: {Flow(entry.Value)}");
            text.Append(name).Append(":\n");
            foreach (string line in lines)
                text.Append("  ").Append(line).Append('\n');
        }
        return text.ToString();
    }

    /// <summary>Writes what is still to be chosen as the user did, since a value would count as their choice.</summary>
    private static void LeaveChoicesOpen(JsonObject json, RunConfig config)
    {
        foreach (string[] path in config.LeftOut.Select(key => key.Split('.')))
            json[path[0]]!.AsObject().Remove(path[1]);
        foreach (string[] path in config.Auto.Select(key => key.Split('.')))
            json[path[0]]![path[1]] = AutoKeys.Word;
    }

    // A plain word or path that YAML would not take for null, true or false.
    [GeneratedRegex(@"^(?!(null|true|false|yes|no|on|off|y|n)$)[a-z/][a-z0-9_./-]*\z", RegexOptions.IgnoreCase)]
    private static partial Regex NeedsNoQuotes();
}
