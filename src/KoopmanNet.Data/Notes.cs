namespace KoopmanNet.Data;

/// <summary>
/// The warnings of one reading. Each kind is worded once, with a count, however many rows and files it is found in.
/// </summary>
internal sealed class Notes
{
    private readonly OrderedDictionary<string, (Func<long, string> Word, long Count)> kinds = [];

    public IReadOnlyList<string> Messages => [.. kinds.Values.Select(note => note.Word(note.Count))];

    public IEnumerable<(string Kind, long Count)> Counts => kinds.Select(note => (note.Key, note.Value.Count));

    /// <summary>The warning of a kind for another count, or null if this reading has none of that kind.</summary>
    public string? Word(string kind, long count) => kinds.TryGetValue(kind, out var note) ? note.Word(count) : null;

    public void Clear() => kinds.Clear();

    /// <summary>Adds a remark about a file. Later files that earn the same kind of remark are counted.</summary>
    public void Add(string kind, string message)
    {
        Count(kind, WithOthers);

        string WithOthers(long count)
        {
            string others = Wording.Count(count - 1, "other file or array", "other files or arrays");
            return count == 1 ? message : $"{message} The same holds for {others}.";
        }
    }

    /// <summary>Counts one more of a kind that has been worded already, or returns false.</summary>
    public bool TryCountAgain(string kind)
    {
        if (!kinds.TryGetValue(kind, out var note))
            return false;
        kinds[kind] = (note.Word, note.Count + 1);
        return true;
    }

    /// <summary>Counts a finding. The first one's wording is kept, and is given the total.</summary>
    public void Count(string kind, Func<long, string> word, long count = 1) =>
        kinds[kind] = kinds.TryGetValue(kind, out var note) ? (note.Word, note.Count + count) : (word, count);
}
