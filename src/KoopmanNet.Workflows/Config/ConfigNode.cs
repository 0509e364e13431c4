namespace KoopmanNet.Workflows.Config;

/// <summary>A value of a config as it was written, and where: "runs.yaml, line 4" or "--set model.latent=4".</summary>
internal abstract record ConfigNode(string Place)
{
    /// <summary>A key as it is compared: case, hyphens, underscores and spaces make no difference.</summary>
    public static string Fold(string key) =>
        string.Concat(key.Where(c => c is not ('_' or '-') && !char.IsWhiteSpace(c))).ToLowerInvariant();

    public KoopmanException Error(string message) => new($"{Place}: {message}");

    /// <summary>The node at a dotted path such as "model.rank", if there is one.</summary>
    public ConfigNode? Find(string path) =>
        path.Split('.')
            .Aggregate((ConfigNode?)this, (node, key) =>
                (node as MapNode)?.Entries.FirstOrDefault(entry => Fold(entry.Key) == Fold(key))?.Value
            );

    /// <summary>A copy with a value at a dotted path.</summary>
    public MapNode With(string path, ConfigNode value)
    {
        string[] parts = path.Split('.', 2);
        var entries = (this as MapNode)?.Entries ?? [];
        var child = parts.Length == 1 ? value : (Find(parts[0]) ?? new MapNode([], value.Place)).With(parts[1], value);
        string place =
            parts.Length == 1
                ? value.Place
                : entries.FirstOrDefault(entry => Fold(entry.Key) == Fold(parts[0]))?.Place ?? value.Place;
        return new([.. entries.Where(entry => Fold(entry.Key) != Fold(parts[0])), new(parts[0], child, place)], Place);
    }
}

internal sealed record ScalarNode(string Text, bool IsQuoted, string Place) : ConfigNode(Place)
{
    public bool IsNull => !IsQuoted && Text is "" or "~" or "null" or "Null" or "NULL";

    public bool Is(string word) => Fold(Text) == word;
}

internal sealed record ListNode(IReadOnlyList<ConfigNode> Items, string Place) : ConfigNode(Place);

internal sealed record MapNode(IReadOnlyList<MapEntry> Entries, string Place) : ConfigNode(Place);

internal sealed record MapEntry(string Key, ConfigNode Value, string Place);
