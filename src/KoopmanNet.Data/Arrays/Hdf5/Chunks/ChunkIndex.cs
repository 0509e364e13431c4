namespace KoopmanNet.Data.Hdf5;

/// <summary>Where a chunk is stored.</summary>
/// <param name="Address">The place of its first byte.</param>
/// <param name="Size">Its bytes in the file.</param>
/// <param name="SkippedFilters">Bit i is set if filter i was not applied to it.</param>
internal readonly record struct Chunk(long Address, long Size, long SkippedFilters = 0);

/// <summary>Finds the chunks of a dataset, through whichever of six kinds of index its layout message names.</summary>
internal sealed class ChunkIndex
{
    // Flags of a layout message of version 4.
    private const int EdgesAreUnfiltered = 0x01;
    private const int SingleChunkIsFiltered = 0x02;

    private readonly Hdf5Storage storage;
    private readonly long[] greatestShape;
    private readonly Dictionary<long, Chunk> chunks = [];
    private readonly int flags;

    /// <summary>Reads the whole index.</summary>
    /// <param name="storage">The file.</param>
    /// <param name="layout">The dataset's layout message.</param>
    /// <param name="shape">The dataset's present shape.</param>
    /// <param name="greatestShape">The shape that it may grow to, with -1 for an axis that has no limit.</param>
    public ChunkIndex(Hdf5Storage storage, Hdf5Bytes layout, long[] shape, long[] greatestShape)
    {
        this.storage = storage;
        this.greatestShape = greatestShape;
        int version = layout.Byte();
        long oldIndex = Hdf5Bytes.NoAddress;
        int lengthBytes = 4;
        if (version < 4)
        {
            oldIndex = layout.Skip(version < 3 ? 7 : 2).Address();
        }
        else
        {
            flags = layout.Skip(1).Byte();
            lengthBytes = layout.Skip(1).Byte();
        }

        // After the lengths of the axes comes the size of an element.
        long[] lengths = [.. Enumerable.Range(0, shape.Length + 1).Select(_ => layout.Number(lengthBytes))];
        if (lengths.Any(length => length <= 0) || StoredArray.CountOf(lengths) > ReadLimits.Numbers)
            throw new InvalidDataException("its chunks have an impossible shape");
        ChunkShape = lengths[..^1];
        ChunkBytes = (int)StoredArray.CountOf(lengths);
        Counts = CountsFor(shape);
        if (version < 4)
            ReadBTree1(oldIndex);
        else
            ReadNewIndex(layout);
    }

    private enum Kind
    {
        SingleChunk = 1,
        Implicit = 2,
        FixedArray = 3,
        ExtensibleArray = 4,
        BTree2 = 5,
    }

    public long[] ChunkShape { get; }

    /// <summary>The size of a chunk before it is filtered.</summary>
    public int ChunkBytes { get; }

    /// <summary>The number of chunks along each axis.</summary>
    public long[] Counts { get; }

    /// <summary>Whether the chunks that reach past the dataset's edge were stored as they are.</summary>
    public bool HasUnfilteredEdges => (flags & EdgesAreUnfiltered) != 0;

    /// <summary>The chunk of a number, counted with the last axis fastest, or null if it was never written.</summary>
    public Chunk? Find(long number) => chunks.TryGetValue(number, out var chunk) ? chunk : null;

    /// <summary>The place along each axis of an item of a grid that is numbered with the last axis fastest.</summary>
    public static long[] PlaceOf(long number, ReadOnlySpan<long> counts)
    {
        long[] place = new long[counts.Length];
        for (int axis = counts.Length - 1; axis > 0; axis--)
        {
            place[axis] = number % counts[axis];
            number /= counts[axis];
        }
        place[0] = number;
        return place;
    }

    private long[] CountsFor(long[] shape) =>
        [.. shape.Zip(ChunkShape, (length, chunk) => (length + chunk - 1) / chunk)];

    /// <summary>A dataset that has shrunk may still list chunks outside it.</summary>
    private void Add(long[] place, Chunk chunk)
    {
        long number = 0;
        for (int axis = 0; axis < Counts.Length; axis++)
        {
            if (place[axis] < 0 || place[axis] >= Counts[axis])
                return;
            number = (number * Counts[axis]) + place[axis];
        }
        if (chunk.Address != Hdf5Bytes.NoAddress)
            chunks[number] = chunk;
    }

    private void ReadBTree1(long root)
    {
        if (root == Hdf5Bytes.NoAddress)
            return;
        foreach (var (key, address) in BTree1.Entries(storage, root, keyBytes: 8 + (8 * (Counts.Length + 1))))
        {
            var chunk = new Chunk(address, Size: key.Word(), SkippedFilters: key.Word());
            Add([.. ChunkShape.Select(length => key.Number(8) / length)], chunk);
        }
    }

    private void ReadNewIndex(Hdf5Bytes layout)
    {
        var kind = (Kind)layout.Byte();
        var settings = layout.Part(SettingsBytes(kind));
        long address = layout.Address();
        if (address == Hdf5Bytes.NoAddress)
            return;
        switch (kind)
        {
            case Kind.SingleChunk:
                bool isFiltered = settings.Remaining > 0;
                chunks[0] = isFiltered ? new(address, settings.Length(), settings.Word()) : new(address, ChunkBytes);
                break;
            case Kind.Implicit:
                AddConsecutive(address);
                break;
            case Kind.FixedArray:
                AddNumbered(ChunkArrays.Fixed(storage, address), slowestAxis: 0);
                break;
            case Kind.ExtensibleArray:
                AddNumbered(ChunkArrays.Extensible(storage, address), slowestAxis: Array.IndexOf(greatestShape, -1));
                break;
            default:
                AddPlaced(BTree2.Records(storage, address));
                break;
        }
    }

    private int SettingsBytes(Kind kind) =>
        kind switch
        {
            Kind.SingleChunk => (flags & SingleChunkIsFiltered) == 0 ? 0 : storage.LengthSize + 4,
            Kind.Implicit => 0,
            Kind.FixedArray => 1,
            Kind.ExtensibleArray => 5,
            Kind.BTree2 => 6,
            _ => throw new NotSupportedException($"its chunks have an index of the unknown kind {(int)kind}"),
        };

    /// <summary>With no index, all the chunks of the greatest shape lie one after another.</summary>
    private void AddConsecutive(long address)
    {
        long[] greatestCounts = CountsFor(greatestShape);
        long count = (long)StoredArray.CountOf(Counts);
        for (long number = 0; number < count; number++)
        {
            long[] place = PlaceOf(number, Counts);
            long stored = 0;
            for (int axis = 0; axis < place.Length; axis++)
                stored = (stored * greatestCounts[axis]) + place[axis];
            Add(place, new(address + (stored * ChunkBytes), ChunkBytes));
        }
    }

    /// <summary>
    /// An array numbers the chunks of the greatest shape, with any unlimited axis moved to the front.
    /// </summary>
    private void AddNumbered(IEnumerable<(long Number, Hdf5Bytes Entry)> entries, int slowestAxis)
    {
        long[] counts = CountsFor(greatestShape);
        long[] reordered = [0, .. counts[..slowestAxis], .. counts[(slowestAxis + 1)..]];
        foreach (var (number, entry) in entries)
        {
            long[] place = PlaceOf(number, reordered);
            Add([.. place[1..(slowestAxis + 1)], place[0], .. place[(slowestAxis + 1)..]], ParseEntry(entry));
        }
    }

    /// <summary>A record of a B-tree is an entry, and then the chunk's place along each axis.</summary>
    private void AddPlaced(List<Hdf5Bytes> records)
    {
        foreach (var record in records)
        {
            var chunk = ParseEntry(record.Part(record.Remaining - (8 * Counts.Length)));
            Add([.. Counts.Select(_ => record.Number(8))], chunk);
        }
    }

    /// <summary>
    /// An entry is an address. Where there are filters, a size and four bytes of skipped filters follow.
    /// </summary>
    private Chunk ParseEntry(Hdf5Bytes entry)
    {
        long address = entry.Address();
        if (entry.Remaining == 0)
            return new(address, ChunkBytes);
        return new(address, Size: entry.Number(entry.Remaining - 4), SkippedFilters: entry.Word());
    }
}
