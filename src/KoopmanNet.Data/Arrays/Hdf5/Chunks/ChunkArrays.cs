using System.Numerics;
using Entries = System.Collections.Generic.IEnumerable<(long Number, KoopmanNet.Data.Hdf5.Hdf5Bytes Entry)>;

namespace KoopmanNet.Data.Hdf5;

/// <summary>
/// Reads the two kinds of array that index chunks by number. Both keep their entries in data blocks, and a large data
/// block is cut into pages, each written only when it is first needed.
/// </summary>
internal sealed class ChunkArrays(Hdf5Storage storage, int entryBytes, int pageBits)
{
    private const int ChecksumBytes = 4;

    private long PageEntries => 1L << pageBits;

    /// <summary>Every block starts with a signature, a version, a type and the address of the array's header.</summary>
    private int PrefixBytes => 6 + storage.AddressSize;

    /// <summary>The index of a dataset that has a limit on every axis: a single data block.</summary>
    public static Entries Fixed(Hdf5Storage storage, long address)
    {
        var header = storage.ReadAtMost(address, 32).Expect("FAHD").Skip(2);
        var array = new ChunkArrays(storage, entryBytes: header.Byte(), pageBits: header.Byte());
        long count = header.Length();
        long block = header.Address();
        return block == Hdf5Bytes.NoAddress ? [] : array.FixedBlock(block, count);
    }

    /// <summary>
    /// The index of a dataset with one unlimited axis. Its first entries are in an index block. The rest are in groups
    /// of data blocks, and each group doubles either the number or the size of the blocks of the one before it.
    /// </summary>
    public static Entries Extensible(Hdf5Storage storage, long address)
    {
        var header = storage.ReadAtMost(address, 80).Expect("EAHD").Skip(2);
        int entryBytes = header.Byte();
        var shape = new ExtensibleShape(
            NumberBits: header.Byte(),
            IndexEntries: header.Byte(),
            SmallestBlock: header.Byte(),
            SmallestListedGroup: header.Byte()
        );
        var array = new ChunkArrays(storage, entryBytes, pageBits: header.Byte());
        long used = header.Skip(4 * storage.LengthSize).Length();
        long indexBlock = header.Skip(storage.LengthSize).Address();
        return indexBlock == Hdf5Bytes.NoAddress ? [] : array.ExtensibleBlocks(indexBlock, shape, used);
    }

    private Entries FixedBlock(long address, long count)
    {
        storage.Read(address, PrefixBytes).Expect("FADB");
        long start = address + PrefixBytes;
        if (count <= PageEntries)
            return Consecutive(start, first: 0, count);
        byte[] written = storage.ReadBytes(start, (Pages(count) + 7) / 8);
        return Paged(start + written.Length + ChecksumBytes, first: 0, count, page => IsSet(written, page));
    }

    private Entries ExtensibleBlocks(long indexBlock, ExtensibleShape shape, long used)
    {
        storage.Read(indexBlock, PrefixBytes).Expect("EAIB");
        var entries = Consecutive(indexBlock + PrefixBytes, first: 0, shape.IndexEntries);
        long pointersStart = indexBlock + PrefixBytes + (shape.IndexEntries * entryBytes);
        var pointers = storage.Read(pointersStart, shape.Pointers * storage.AddressSize);
        long first = shape.IndexEntries;
        for (int group = 0; group < shape.Groups && first < used; group++)
        {
            long blocks = 1L << (group / 2);
            long blockEntries = (long)shape.SmallestBlock << ((group + 1) / 2);
            var (addresses, written) =
                group < shape.DirectGroups
                    ? (pointers.Part(blocks * storage.AddressSize), null)
                    : ListedGroup(pointers.Address(), shape, blocks, blockEntries);
            for (long block = 0; addresses is not null && block < blocks; block++)
            {
                long firstPage = block * Pages(blockEntries);
                bool IsWritten(long page) => written is null || IsSet(written, firstPage + page);
                long firstOfBlock = first + (block * blockEntries);
                entries = entries.Concat(DataBlock(addresses.Address(), shape, firstOfBlock, blockEntries, IsWritten));
            }
            first += blocks * blockEntries;
        }
        return entries;
    }

    /// <summary>
    /// A secondary block: which pages of a group's data blocks are written, and the blocks' addresses.
    /// </summary>
    private (Hdf5Bytes? Addresses, byte[]? Written) ListedGroup(
        long address,
        ExtensibleShape shape,
        long blocks,
        long blockEntries
    )
    {
        if (address == Hdf5Bytes.NoAddress)
            return (null, null);
        storage.Read(address, PrefixBytes).Expect("EASB");
        long start = address + PrefixBytes + shape.NumberBytes;
        long bitmapBytes = blockEntries > PageEntries ? blocks * ((Pages(blockEntries) + 7) / 8) : 0;
        return (storage.Read(start + bitmapBytes, blocks * storage.AddressSize), storage.ReadBytes(start, bitmapBytes));
    }

    private Entries DataBlock(long address, ExtensibleShape shape, long first, long count, Func<long, bool> isWritten)
    {
        if (address == Hdf5Bytes.NoAddress)
            return [];
        storage.Read(address, PrefixBytes).Expect("EADB");
        long start = address + PrefixBytes + shape.NumberBytes;
        return count <= PageEntries
            ? Consecutive(start, first, count)
            : Paged(start + ChecksumBytes, first, count, isWritten);
    }

    private Entries Paged(long address, long first, long count, Func<long, bool> isWritten)
    {
        long pageBytes = (PageEntries * entryBytes) + ChecksumBytes;
        for (long page = 0; page < Pages(count); page++)
        {
            if (!isWritten(page))
                continue;
            long before = page * PageEntries;
            long onPage = Math.Min(PageEntries, count - before);
            foreach (var entry in Consecutive(address + (page * pageBytes), first + before, onPage))
                yield return entry;
        }
    }

    private Entries Consecutive(long address, long first, long count)
    {
        var entries = storage.Read(address, count * entryBytes);
        for (long i = 0; i < count; i++)
            yield return (first + i, entries.Part(entryBytes));
    }

    private long Pages(long entries) => (entries + PageEntries - 1) / PageEntries;

    /// <summary>The first page has the highest bit of the first byte.</summary>
    private static bool IsSet(byte[] bitmap, long bit) => (bitmap[bit / 8] & (0x80 >> (int)(bit % 8))) != 0;

    /// <summary>The settings of an extensible array.</summary>
    /// <param name="NumberBits">The bits of the greatest number that an entry may have.</param>
    /// <param name="IndexEntries">The entries in the index block itself.</param>
    /// <param name="SmallestBlock">The entries of the first data block.</param>
    /// <param name="SmallestListedGroup">The data blocks of the first group that has a secondary block.</param>
    private sealed record ExtensibleShape(int NumberBits, int IndexEntries, int SmallestBlock, int SmallestListedGroup)
    {
        public int NumberBytes => (NumberBits + 7) / 8;

        public int Groups => 1 + NumberBits - BitOperations.Log2((uint)SmallestBlock);

        /// <summary>The groups to whose data blocks the index block points directly.</summary>
        public int DirectGroups => 2 * BitOperations.Log2((uint)SmallestListedGroup);

        /// <summary>The addresses in the index block: of those data blocks, and then of the secondary blocks.</summary>
        public int Pointers => (2 * (SmallestListedGroup - 1)) + Groups - DirectGroups;
    }
}
