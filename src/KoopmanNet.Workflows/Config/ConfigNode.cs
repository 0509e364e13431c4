namespace KoopmanNet.Workflows.Config;

/// <summary>A value of a config as it was written.</summary>
/// <param name="Place">Where it was written, such as "runs.yaml, line 4" or "--set model.latent=4".</param>
internal abstract record ConfigNode(string Place)
{
    /// <summary>A key as it is compared: case, hyphens, underscores and spaces make no difference.</summary>
    public static string Fold(string key)
    {
        var kept = key.Where(letter => letter is not ('_' or '-') && !char.IsWhiteSpace(letter));
        return string.Concat(kept).ToLowerInvariant();
    }

    /// <summary>An error that starts with this node's place.</summary>
    public KoopmanException Error(string message) => new($"{Place}: {message}");

    /// <summary>The node at a dotted path such as "model.rank", if there is one.</summary>
    public ConfigNode? Find(string path)
    {
        var node = this;
        foreach (string key in path.Split('.'))
            node = node?.EntryOf(key)?.Value;
        return node;
    }

    /// <summary>A copy with a value at a dotted path. Sections on the way are made if they are missing.</summary>
    public MapNode With(string path, ConfigNode value)
    {
        string[] parts = path.Split('.', 2);
        string key = parts[0];
        if (parts.Length == 1)
            return WithEntry(new MapEntry(key, value, value.Place));

        var earlier = EntryOf(key);
        var section = earlier?.Value ?? new MapNode([], value.Place);
        return WithEntry(new MapEntry(key, section.With(parts[1], value), earlier?.Place ?? value.Place));
    }

    private MapEntry? EntryOf(string key) => (this as MapNode)?.Entries.FirstOrDefault(entry => entry.HasKey(key));

    private MapNode WithEntry(MapEntry added)
    {
        var entries = (this as MapNode)?.Entries ?? [];
        return new MapNode([.. entries.Where(entry => !entry.HasKey(added.Key)), added], Place);
    }
}

/// <summary>A word, a number or a text.</summary>
internal sealed record ScalarNode(string Text, bool IsQuoted, string Place) : ConfigNode(Place)
{
    /// <summary>Whether it is one of YAML's ways to write no value.</summary>
    public bool IsNull => !IsQuoted && Text is "" or "~" or "null" or "Null" or "NULL";

    /// <summary>Whether it is this word, which must be in lower case.</summary>
    public bool Is(string word) => Fold(Text) == word;
}

/// <summary>A list of values.</summary>
internal sealed record ListNode(IReadOnlyList<ConfigNode> Items, string Place) : ConfigNode(Place);

/// <summary>A group of keys, each with its value.</summary>
internal sealed record MapNode(IReadOnlyList<MapEntry> Entries, string Place) : ConfigNode(Place);

/// <summary>A key, its value, and where the key was written.</summary>
internal sealed record MapEntry(string Key, ConfigNode Value, string Place)
{
    public bool HasKey(string key) => ConfigNode.Fold(Key) == ConfigNode.Fold(key);
}
