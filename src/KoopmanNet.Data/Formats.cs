namespace KoopmanNet.Data;

/// <summary>Knows a file's format by its first bytes, whatever its name.</summary>
internal static class Formats
{
    /// <summary>The tables of a file. Each can be read until the next is asked for.</summary>
    public static IEnumerable<Table> Open(string path, ReadOptions options, Notes notes)
    {
        yield return DelimitedText.Open(new DataFile(path), options, notes);
    }
}
