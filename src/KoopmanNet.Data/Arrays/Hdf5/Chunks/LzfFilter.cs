using PureHDF.Filters;

namespace KoopmanNet.Data.Hdf5;

/// <summary>
/// Unpacks the chunks that h5py writes with compression="lzf". LZF data is a series of items that each start with a
/// control byte: literal bytes, or a copy of earlier output.
/// </summary>
internal sealed class LzfFilter : IH5Filter
{
    // A filter that ran before this one, such as a checksum, may have made the chunk a little longer.
    private const int SpareBytes = 64;

    // The top three bits of a control byte are the length of a copy, less 2. At this value, the next byte adds to it.
    private const int LongCopy = 7;

    public ushort FilterId => 32000;

    public string Name => "lzf";

    public Memory<byte> Filter(FilterInfo info)
    {
        if (!info.Flags.HasFlag(H5FilterFlags.Decompress))
            throw new NotSupportedException("LZF chunks can only be read.");
        ReadOnlySpan<byte> packed = info.Buffer.Span;
        byte[] output = new byte[info.ChunkSize + SpareBytes];
        int read = 0;
        int written = 0;
        while (read < packed.Length)
        {
            int control = packed[read++];
            int lengthCode = control >> 5;
            if (lengthCode == 0)
            {
                int literals = control + 1;
                packed.Slice(read, literals).CopyTo(output.AsSpan(written));
                read += literals;
                written += literals;
                continue;
            }
            int length = lengthCode + 2;
            if (lengthCode == LongCopy)
                length += packed[read++];
            int distance = ((control & 0x1F) << 8) + packed[read++] + 1;

            // Byte by byte, since a copy may overlap what it writes.
            for (int i = written; i < written + length; i++)
                output[i] = output[i - distance];
            written += length;
        }
        return output.AsMemory(0, written);
    }

    public uint[] GetParameters(uint[] chunkDimensions, uint typeSize, Dictionary<string, object>? options) => [];
}
