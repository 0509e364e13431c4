using KoopmanNet.Data.Hdf5;

namespace KoopmanNet.Data;

/// <summary>
/// Shows PureHDF a file that has a user block, which it finds only if it is 512 bytes long. The superblock appears at
/// the start of the stream, and the rest of the file where the superblock says that it is.
/// </summary>
internal sealed class SuperblockFirstStream(Stream file, Hdf5Storage storage) : Stream
{
    // More than any superblock, and less than any user block.
    private const int SuperblockBytes = 256;

    private readonly long shift = storage.Origin - storage.BaseAddress;

    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length => file.Length - shift;

    public override long Position { get; set; }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        file.Position = Position + (Position < SuperblockBytes ? storage.Origin : shift);
        int count = file.Read(buffer);
        Position += count;
        return count;
    }

    public override long Seek(long offset, SeekOrigin origin)
    {
        Position = origin switch
        {
            SeekOrigin.Begin => offset,
            SeekOrigin.Current => Position + offset,
            _ => Length + offset,
        };
        return Position;
    }

    public override void Flush() { }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
