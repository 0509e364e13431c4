namespace KoopmanNet.Data;

/// <summary>Gives a compressed stream a position: it reads on to go forward, and starts again to go back.</summary>
internal sealed class RewindingStream(Func<Stream> open) : Stream
{
    private Stream? inner;
    private long reached;

    /// <summary>Called with the length when a read finds the end.</summary>
    public Action<long>? AtEnd { get; init; }

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get; set; }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        if (inner is null || Position < reached)
        {
            Close();
            inner = open();
            reached = 0;
        }
        if (reached < Position)
            SkipToPosition(inner);
        int read = inner.Read(buffer);
        reached += read;
        Position = reached;
        if (read == 0 && !buffer.IsEmpty)
            AtEnd?.Invoke(reached);
        return read;
    }

    public override void Flush() { }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    /// <summary>Frees the decompressor. A later read starts it again.</summary>
    protected override void Dispose(bool disposing)
    {
        inner?.Dispose();
        inner = null;
        base.Dispose(disposing);
    }

    private void SkipToPosition(Stream stream)
    {
        Span<byte> skipped = stackalloc byte[(int)Math.Min(1 << 15, Position - reached)];
        while (reached < Position)
        {
            int count = (int)Math.Min(skipped.Length, Position - reached);
            stream.ReadExactly(skipped[..count]);
            reached += count;
        }
    }
}
