namespace KoopmanNet.Data;

/// <summary>Rewinding streams by name, of which only the latest few are kept open, since a file may hold thousands of arrays.</summary>
internal sealed class StreamPool : IDisposable
{
    private const int MostOpen = 16;
    private readonly OrderedDictionary<string, RewindingStream> open = [];

    /// <summary>Reads through the stream of that name, which is made on first use.</summary>
    public ReadNumbers Reader(string name, Func<Stream> start, Func<Stream, ReadNumbers> numbers) =>
        (offset, target) =>
        {
            if (!open.TryGetValue(name, out var stream))
            {
                if (open.Count == MostOpen)
                {
                    open.GetAt(0).Value.Dispose();
                    open.RemoveAt(0);
                }
                open[name] = stream = new(start);
            }
            numbers(stream)(offset, target);
        };

    public void Dispose()
    {
        foreach (var stream in open.Values)
            stream.Dispose();
    }
}
