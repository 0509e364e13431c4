namespace KoopmanNet.Data;

/// <summary>
/// The decompressing streams of a file's arrays. Only the latest few stay open, since a file may hold thousands.
/// </summary>
internal sealed class StreamPool : IDisposable
{
    private const int MostOpen = 16;
    private readonly OrderedDictionary<string, RewindingStream> streams = [];

    /// <summary>Reads numbers through a stream that is opened on first use.</summary>
    /// <param name="key">What tells this stream from the others.</param>
    /// <param name="open">Starts to decompress.</param>
    /// <param name="numbersIn">Finds the numbers in the decompressed stream.</param>
    public ReadNumbers Reader(string key, Func<Stream> open, Func<Stream, ReadNumbers> numbersIn) =>
        (offset, target) =>
        {
            var read = numbersIn(StreamFor(key, open));
            read(offset, target);
        };

    public void Dispose()
    {
        foreach (var stream in streams.Values)
            stream.Dispose();
    }

    private RewindingStream StreamFor(string key, Func<Stream> open)
    {
        if (streams.TryGetValue(key, out var known))
            return known;
        if (streams.Count == MostOpen)
        {
            streams.GetAt(0).Value.Dispose();
            streams.RemoveAt(0);
        }
        var stream = new RewindingStream(open);
        streams.Add(key, stream);
        return stream;
    }
}
