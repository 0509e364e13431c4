namespace KoopmanNet.Workflows.Config;

/// <summary>Guesses which key was meant by one that is unknown.</summary>
internal static class KeySuggestion
{
    private const int MaxComparedLength = 100;

    // A shorter word is part of too many keys to say anything.
    private const int MinContainedLength = 4;

    /// <summary>Advice for the key <paramref name="name"/>, found in a section that has these settings.</summary>
    /// <param name="name">The unknown key.</param>
    /// <param name="prefix">The section's path and a dot, or nothing at the top of the config.</param>
    /// <param name="settings">The section's keys.</param>
    public static string For(string name, string prefix, IReadOnlyList<Setting> settings)
    {
        string[] keys = [.. settings.Select(setting => setting.Key)];
        string nearest = keys.MinBy(key => Distance(name, key))!;
        bool isTypo = Distance(name, nearest) <= 1;
        if (!isTypo && FindInAnySection(name) is { } path)
        {
            string[] parts = path.Split('.');
            return $"Did you mean '{path}'? Write '{parts[^1]}' indented under '{parts[0]}:'.";
        }
        return $"Did you mean '{prefix}{nearest}'? The keys here are: {string.Join(", ", keys)}.";
    }

    private static string? FindInAnySection(string name)
    {
        string folded = ConfigNode.Fold(name);
        return Setting
            .Paths(typeof(RunConfig))
            .FirstOrDefault(path => ConfigNode.Fold(path) == folded || ConfigNode.Fold(path.Split('.')[^1]) == folded);
    }

    /// <summary>The edit distance, but at most 2 where one word holds the other.</summary>
    private static int Distance(string name, string key)
    {
        string given = ConfigNode.Fold(name[..Math.Min(name.Length, MaxComparedLength)]);
        string known = ConfigNode.Fold(key);
        bool oneHoldsTheOther =
            given.Contains(known, StringComparison.Ordinal) || known.Contains(given, StringComparison.Ordinal);
        if (oneHoldsTheOther && Math.Min(given.Length, known.Length) >= MinContainedLength)
            return Math.Min(2, Math.Abs(given.Length - known.Length));
        return EditDistance(given, known);
    }

    /// <summary>
    /// The fewest insertions, deletions, substitutions and swaps of neighbours that turn one word into the other: the
    /// optimal string alignment distance.
    /// </summary>
    private static int EditDistance(string a, string b)
    {
        // distance[i, j] is between the first i letters of a and the first j of b.
        var distance = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
            distance[i, 0] = i;
        for (int j = 0; j <= b.Length; j++)
            distance[0, j] = j;

        for (int i = 1; i <= a.Length; i++)
        {
            for (int j = 1; j <= b.Length; j++)
            {
                int deletion = distance[i - 1, j] + 1;
                int insertion = distance[i, j - 1] + 1;
                int substitution = distance[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
                int least = Math.Min(Math.Min(deletion, insertion), substitution);
                bool isSwap = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
                distance[i, j] = isSwap ? Math.Min(least, distance[i - 2, j - 2] + 1) : least;
            }
        }
        return distance[a.Length, b.Length];
    }
}
