namespace KoopmanNet.Data.Hdf5;

/// <summary>Puts the bytes of a dataset together from its chunks.</summary>
/// <param name="storage">The file.</param>
/// <param name="index">Where the chunks are.</param>
/// <param name="filters">What was done to them.</param>
/// <param name="shape">The dataset's shape.</param>
/// <param name="fill">The bytes of one element of a chunk that was never written.</param>
internal sealed class ChunkedData(
    Hdf5Storage storage,
    ChunkIndex index,
    FilterPipeline filters,
    long[] shape,
    byte[] fill
)
{
    /// <summary>The length of a chunk along the first axis.</summary>
    public long ChunkSlices => index.ChunkShape[0];

    /// <summary>Reads a range of the first axis, which must start and end where chunks do.</summary>
    public void Read(long firstSlice, long slices, Span<byte> target)
    {
        long chunksPerLayer = (long)StoredArray.CountOf(index.Counts[1..]);
        long firstChunk = firstSlice / ChunkSlices * chunksPerLayer;
        long endChunk = (firstSlice + slices + ChunkSlices - 1) / ChunkSlices * chunksPerLayer;
        for (long number = firstChunk; number < endChunk; number++)
        {
            long[] corner = ChunkIndex.PlaceOf(number, index.Counts);
            long[] extent = new long[shape.Length];
            for (int axis = 0; axis < shape.Length; axis++)
            {
                corner[axis] *= index.ChunkShape[axis];
                extent[axis] = Math.Min(index.ChunkShape[axis], shape[axis] - corner[axis]);
            }
            corner[0] -= firstSlice;
            bool isAtEdge = !extent.SequenceEqual(index.ChunkShape);
            CopyLines(Load(number, isAtEdge).Span, corner, extent, target);
        }
    }

    private Memory<byte> Load(long number, bool isAtEdge)
    {
        ReadLimits.RequireMemory(2.0 * index.ChunkBytes, "A chunk of the HDF5 file");
        if (index.Find(number) is not { } chunk)
            return Unwritten();
        Memory<byte> bytes = storage.ReadBytes(chunk.Address, chunk.Size);
        if (!(isAtEdge && index.HasUnfilteredEdges))
            bytes = filters.Undo(bytes, chunk.SkippedFilters, index.ChunkBytes);
        if (bytes.Length != index.ChunkBytes)
            throw new InvalidDataException($"a chunk has {bytes.Length} bytes instead of {index.ChunkBytes}");
        return bytes;
    }

    private byte[] Unwritten()
    {
        byte[] bytes = new byte[index.ChunkBytes];
        for (int start = 0; start < bytes.Length; start += fill.Length)
            fill.CopyTo(bytes, start);
        return bytes;
    }

    /// <summary>Copies the part of a chunk that is inside the dataset, a line along the last axis at a time.</summary>
    private void CopyLines(ReadOnlySpan<byte> chunk, long[] corner, long[] extent, Span<byte> target)
    {
        int last = shape.Length - 1;
        int lineBytes = (int)extent[last] * fill.Length;
        long lines = (long)StoredArray.CountOf(extent[..last]);
        long[] place = new long[shape.Length];
        for (long line = 0; line < lines; line++)
        {
            long from = 0;
            long to = 0;
            for (int axis = 0; axis <= last; axis++)
            {
                from = (from * index.ChunkShape[axis]) + place[axis];
                to = (to * shape[axis]) + corner[axis] + place[axis];
            }
            chunk.Slice((int)from * fill.Length, lineBytes).CopyTo(target[((int)to * fill.Length)..]);
            StepToNextLine(place, extent);
        }
    }

    private static void StepToNextLine(long[] place, long[] extent)
    {
        for (int axis = place.Length - 2; axis >= 0; axis--)
        {
            place[axis]++;
            if (place[axis] < extent[axis])
                return;
            place[axis] = 0;
        }
    }
}
