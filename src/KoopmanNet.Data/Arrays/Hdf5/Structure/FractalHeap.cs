namespace KoopmanNet.Data.Hdf5;

/// <summary>
/// The heap in which many links or attributes are kept. Its space is a table of blocks. The blocks of the first two
/// rows have one size, and each further row doubles it. A block above a certain size is itself such a table.
/// </summary>
internal sealed class FractalHeap
{
    private readonly Hdf5Storage storage;
    private readonly int tableWidth;
    private readonly long firstBlockBytes;
    private readonly long mostDirectBytes;
    private readonly int offsetBytes;
    private readonly long root;
    private readonly bool rootIsTable;

    public FractalHeap(Hdf5Storage storage, long address)
    {
        this.storage = storage;
        var header = storage.ReadAtMost(address, 256).Expect("FRHP").Skip(3);
        if (header.Short() != 0)
            throw new NotSupportedException("its links or attributes are compressed");

        // Flags, a size limit, and the bookkeeping of free space and of unusual objects.
        header.Skip(5 + (10 * storage.LengthSize) + (2 * storage.AddressSize));
        tableWidth = header.Short();
        firstBlockBytes = header.Length();
        mostDirectBytes = header.Length();
        offsetBytes = (header.Short() + 7) / 8;
        root = header.Skip(2).Address();
        rootIsTable = header.Short() > 0;
        if (tableWidth == 0 || firstBlockBytes <= 0 || mostDirectBytes < firstBlockBytes)
            throw new InvalidDataException("a heap has an impossible shape");
    }

    /// <summary>False for the id of an object of over 4 kB, such as a long text, which is kept elsewhere.</summary>
    public static bool IsOrdinary(Hdf5Bytes id) => id.Copy().Byte() == 0;

    /// <summary>
    /// The object that an id points to. An id is a type, an offset in the heap's space, and a length.
    /// </summary>
    public Hdf5Bytes Find(Hdf5Bytes id)
    {
        if (!IsOrdinary(id))
            throw new NotSupportedException("a link has a name of unusual length");
        long offset = id.Skip(1).Number(offsetBytes);
        long length = id.Number(Math.Min(id.Remaining, 8));

        long block = root;
        bool isTable = rootIsTable;
        while (isTable)
        {
            var (entry, blockBytes, offsetInBlock) = Locate(offset);
            int prefixBytes = 5 + storage.AddressSize + offsetBytes;
            var table = storage.Read(block, prefixBytes + ((entry + 1) * storage.AddressSize)).Expect("FHIB");
            block = table.Skip(table.Remaining - storage.AddressSize).Address();
            offset = offsetInBlock;
            isTable = blockBytes > mostDirectBytes;
        }
        return storage.Read(block + offset, length);
    }

    /// <summary>The entry of a table whose block holds an offset.</summary>
    private (long Entry, long BlockBytes, long OffsetInBlock) Locate(long offset)
    {
        long blockBytes = firstBlockBytes;
        int row = 0;
        while (offset >= checked(tableWidth * blockBytes))
        {
            offset -= tableWidth * blockBytes;
            row++;
            if (row > 1)
                blockBytes *= 2;
        }
        return ((row * tableWidth) + (offset / blockBytes), blockBytes, offset % blockBytes);
    }
}
