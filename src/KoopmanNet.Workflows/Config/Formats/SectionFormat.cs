using System.Text.Json.Nodes;
using KoopmanNet.Data;

namespace KoopmanNet.Workflows.Config;

/// <summary>A record whose properties are config keys.</summary>
internal sealed class SectionFormat(Type type) : ValueFormat
{
    // Editors find the schema by this key, which means nothing to us.
    private const string SchemaKey = "$schema";

    private IReadOnlyList<Setting> Settings => Setting.Of(type);

    /// <summary>A copy of <paramref name="current"/> with the keys that a node sets.</summary>
    public static T Bind<T>(ConfigNode node, string key, T current)
        where T : class => (T)new SectionFormat(typeof(T)).Read(node, key, current);

    public override object Read(ConfigNode node, string key, object? current)
    {
        object section = CopyOf(current);
        if (node is ScalarNode { IsNull: true })
            return section;

        bool isRoot = key.Length == 0;
        if (node is not MapNode map)
        {
            string wanted = $"a group of keys, such as '{Settings[0].Key}: ...' on a line of its own";
            throw Refuse(node, isRoot ? "the config" : key, wanted);
        }

        string prefix = isRoot ? "" : key + ".";
        foreach (var entry in map.Entries.Where(entry => entry.Key != SchemaKey))
        {
            var setting = SettingOf(entry, prefix);
            object? value = MeansDefault(entry.Value, setting)
                ? setting.Property.GetValue(Defaults())
                : setting.Format.Read(entry.Value, prefix + setting.Key, setting.Property.GetValue(section));
            setting.Property.SetValue(section, value);
        }
        return section;
    }

    /// <summary>Writes every key that has a value, but not the model keys that belong to other observables.</summary>
    public override JsonNode Write(object value)
    {
        var json = new JsonObject();
        foreach (var setting in Settings)
        {
            bool applies = value is not ModelConfig model || setting.AppliesTo(model.Observables);
            if (applies && setting.Property.GetValue(value) is { } item)
                json[setting.Key] = setting.Format.Write(item);
        }
        return json;
    }

    public override JsonObject Schema()
    {
        object defaults = Defaults();
        var properties = new JsonObject();
        foreach (var setting in Settings)
        {
            var schema = setting.Format.Schema();
            if (AutoKeys.Accepts(setting) && setting.Format is not OptionalFormat)
                schema = JsonSchema.AnyOf(schema, JsonSchema.OfWords(AutoKeys.Word));
            if (setting.Help is { } help)
                schema["description"] = help;
            if (setting.Format is not SectionFormat && setting.Property.GetValue(defaults) is { } value)
                schema["default"] = setting.Format.Write(value);
            properties[setting.Key] = schema;
        }
        return JsonSchema.ObjectOf(properties);
    }

    /// <summary>A key with no value has its default, and so has one that is auto, until it is chosen.</summary>
    private static bool MeansDefault(ConfigNode value, Setting setting) =>
        value is ScalarNode { IsNull: true } || (AutoKeys.Accepts(setting) && IsWord(value, AutoKeys.Word));

    private object Defaults() => Activator.CreateInstance(type)!;

    /// <summary>A new section with the values of another, which may be of a base type or a derived one.</summary>
    private object CopyOf(object? other)
    {
        object section = Defaults();
        foreach (var property in Settings.Select(setting => setting.Property))
        {
            if (property.DeclaringType!.IsInstanceOfType(other))
                property.SetValue(section, property.GetValue(other));
        }
        return section;
    }

    private Setting SettingOf(MapEntry entry, string prefix)
    {
        if (Settings.FirstOrDefault(setting => entry.HasKey(setting.Key)) is { } known)
            return known;
        string advice = KeySuggestion.For(entry.Key, prefix, Settings);
        throw new KoopmanException($"{entry.Place}: unknown key {Wording.Quote(prefix + entry.Key)}. {advice}");
    }
}
