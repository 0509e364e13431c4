namespace KoopmanNet.Data;

/// <summary>The names of an entry of a file, as a reader builds them on its way into cells and groups.</summary>
/// <param name="Variable">Becomes <see cref="StoredArray.Variable"/>.</param>
/// <param name="Label">Becomes <see cref="StoredArray.Label"/>.</param>
/// <param name="Depth">How many cells, structs or groups the entry is inside.</param>
internal sealed record EntryName(string Variable, string Label, int Depth)
{
    /// <summary>A cell of this cell array, counted from 1.</summary>
    public EntryName Cell(int number) => new(Variable, $"{Label}{{{number}}}", Depth + 1);

    /// <summary>A field of this struct, or a member of this group.</summary>
    public EntryName Member(string separator, string name) =>
        new(Variable + separator + name, Label + separator + name, Depth + 1);

    /// <summary>What messages call the entry: "'Y{3}' in data.mat".</summary>
    public string In(string file) => $"{Wording.Quote(Label)} in {file}";

    /// <summary>This entry, as one that is refused when it is asked for.</summary>
    /// <param name="file">The name of the file.</param>
    /// <param name="reason">The rest of a sentence that starts with the entry's place, and how to fix it.</param>
    public StoredArray Unreadable(string file, string reason) =>
        StoredArray.Unreadable(Variable, Label, $"{In(file)} {reason}");
}
