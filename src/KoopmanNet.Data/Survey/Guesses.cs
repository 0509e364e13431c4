namespace KoopmanNet.Data;

/// <summary>The options of a survey so far, and the reasons for what it has filled in.</summary>
internal sealed class Guesses(ReadOptions given)
{
    public ReadOptions Options { get; set; } = given;

    public List<string> Findings { get; } = [];

    /// <summary>Whether the table that is surveyed is all the data, so that what it lacks is nowhere else.</summary>
    public bool IsOnlyTable { get; set; }

    public bool CalendarIsGiven { get; } = given.Calendar is not null;

    /// <summary>Makes a guess that the user should check.</summary>
    public void Make(ReadOptions options, string reason)
    {
        Options = options;
        Findings.Add(reason);
    }

    /// <summary>The columns of a table that have no role yet.</summary>
    public IEnumerable<int> FreeColumns(Header header)
    {
        var names = Options.Named.Concat(new[] { Options.Tag, Options.Value }.OfType<string>());
        var named = names.SelectMany(name => header.Groups.GetValueOrDefault(name) ?? header.Find(name)).ToHashSet();
        return Enumerable.Range(0, header.Width).Where(column => !named.Contains(column));
    }

    /// <summary>The column of a name, if there is just one.</summary>
    public static int? Column(Header header, string? name) =>
        name is not null && header.Find(name) is [var column] ? column : null;
}
