using PureHDF.Filters;

namespace KoopmanNet.Data;

/// <summary>Unpacks the chunks that h5py writes with compression="lzf".</summary>
internal sealed class LzfFilter : IH5Filter
{
    public ushort FilterId => 32000;

    public string Name => "lzf";

    public Memory<byte> Filter(FilterInfo info)
    {
        if (!info.Flags.HasFlag(H5FilterFlags.Decompress))
            throw new NotSupportedException("LZF chunks can only be read.");
        ReadOnlySpan<byte> packed = info.Buffer.Span;
        // A filter that ran before this one, such as a checksum, may have made the chunk a little longer.
        byte[] output = new byte[info.ChunkSize + 64];
        int length = 0;
        for (int at = 0; at < packed.Length; )
        {
            // The top three bits are the length of a copy of earlier output, or zero before literal bytes.
            int control = packed[at++],
                count = control >> 5;
            if (count == 0)
            {
                packed.Slice(at, control + 1).CopyTo(output.AsSpan(length));
                (at, length) = (at + control + 1, length + control + 1);
                continue;
            }
            count += 2 + (count == 7 ? packed[at++] : 0);
            for (int distance = ((control & 31) << 8) + packed[at++] + 1; count > 0; count--, length++)
                output[length] = output[length - distance];
        }
        return output.AsMemory(0, length);
    }

    public uint[] GetParameters(uint[] chunkDimensions, uint typeSize, Dictionary<string, object>? options) => [];
}
