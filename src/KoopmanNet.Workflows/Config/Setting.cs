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

/// <summary>A config key: a public, settable property of a section's record. The record is the one source for reading, writing and the schema.</summary>
internal sealed record Setting(string Key, PropertyInfo Property, ValueFormat Format)
{
    private static readonly ConcurrentDictionary<Type, Setting[]> Known = [];

    public string? Help => Property.GetCustomAttribute<DescriptionAttribute>()?.Description;

    public static IReadOnlyList<Setting> Of(Type section) =>
        Known.GetOrAdd(section, type =>
            [
                .. type.GetProperties()
                    .Where(property => property.SetMethod is { IsPublic: true })
                    .OrderBy(property => property.MetadataToken)
                    .Select(property => new Setting(
                        JsonNamingPolicy.SnakeCaseLower.ConvertName(property.Name),
                        property,
                        ValueFormat.Of(property.PropertyType)
                    )),
            ]
        );

    /// <summary>Every dotted key under a section that is not a section itself.</summary>
    public static IEnumerable<string> Paths(Type section, string prefix = "") =>
        Of(section)
            .SelectMany(setting =>
                setting.Format is SectionFormat
                    ? Paths(setting.Property.PropertyType, $"{prefix}{setting.Key}.")
                    : [prefix + setting.Key]
            );

    public bool AppliesTo(ObservableKind kind) =>
        Property.GetCustomAttribute<OnlyForAttribute>()?.Kinds.Contains(kind) ?? true;
}
