using System.Collections.Concurrent;
using System.ComponentModel;
using System.Reflection;
using System.Text.Json;

namespace KoopmanNet.Workflows.Config;

/// <summary>Marks a model setting that only some kinds of observables have.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class OnlyForAttribute(params ObservableKind[] kinds) : Attribute
{
    public IReadOnlyList<ObservableKind> Kinds { get; } = kinds;
}

/// <summary>
/// A config key: a public, settable property of a section's record. The record is the one source for reading, writing
/// and the schema, so a new property is a new key.
/// </summary>
internal sealed record Setting(string Key, PropertyInfo Property, ValueFormat Format)
{
    private static readonly ConcurrentDictionary<Type, Setting[]> BySection = [];

    /// <summary>The sentence that editors show for the key.</summary>
    public string? Help => Property.GetCustomAttribute<DescriptionAttribute>()?.Description;

    /// <summary>The keys of a section, in the order in which its record declares them.</summary>
    public static IReadOnlyList<Setting> Of(Type section) => BySection.GetOrAdd(section, Discover);

    /// <summary>Every dotted key under a section that is not a section itself.</summary>
    public static IEnumerable<string> Paths(Type section, string prefix = "")
    {
        List<string> paths = [];
        foreach (var setting in Of(section))
        {
            if (setting.Format is SectionFormat)
                paths.AddRange(Paths(setting.Property.PropertyType, $"{prefix}{setting.Key}."));
            else
                paths.Add(prefix + setting.Key);
        }
        return paths;
    }

    /// <summary>Whether a model with these observables reads the key.</summary>
    public bool AppliesTo(ObservableKind kind) =>
        Property.GetCustomAttribute<OnlyForAttribute>()?.Kinds.Contains(kind) ?? true;

    private static Setting[] Discover(Type section)
    {
        var properties = section
            .GetProperties()
            .Where(property => property.SetMethod is { IsPublic: true })
            .OrderBy(property => property.MetadataToken);
        return [.. properties.Select(For)];
    }

    private static Setting For(PropertyInfo property)
    {
        string key = JsonNamingPolicy.SnakeCaseLower.ConvertName(property.Name);
        return new Setting(key, property, ValueFormat.Of(property.PropertyType));
    }
}
