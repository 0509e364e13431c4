using System.Numerics;

namespace KoopmanNet.Data.Hdf5;

/// <summary>The B-tree of the newer file format. Its inner nodes hold records too.</summary>
internal sealed class BTree2
{
    // A node starts with a signature, a version and a type, and ends with a checksum.
    private const int NodeOverhead = 10;
    private const int MostDepth = 16;

    private readonly Hdf5Storage storage;
    private readonly List<Hdf5Bytes> records = [];
    private readonly HashSet<long> visited = [];
    private readonly long nodeBytes;
    private readonly int recordBytes;

    // A pointer to a child has the child's count of records, and then the count in all of its subtree.
    // Each count is as wide as its greatest value needs.
    private readonly int countBytes;
    private readonly int[] subtreeCountBytes;

    private BTree2(Hdf5Storage storage, long address)
    {
        this.storage = storage;
        var header = storage.Read(address, 18 + storage.AddressSize).Expect("BTHD").Skip(2);
        nodeBytes = header.Word();
        recordBytes = header.Short();
        int depth = header.Short();
        if (recordBytes == 0 || depth > MostDepth)
            throw new InvalidDataException("a B-tree has an impossible shape");

        long mostInSubtree = (nodeBytes - NodeOverhead) / recordBytes;
        countBytes = BytesFor(mostInSubtree);
        subtreeCountBytes = new int[depth + 1];
        for (int level = 1; level <= depth; level++)
        {
            int pointerBytes = storage.AddressSize + countBytes + subtreeCountBytes[level - 1];
            long mostInNode = (nodeBytes - NodeOverhead - pointerBytes) / (recordBytes + pointerBytes);
            mostInSubtree = ((mostInNode + 1) * mostInSubtree) + mostInNode;
            subtreeCountBytes[level] = BytesFor(mostInSubtree);
        }

        long root = header.Skip(2).Address();
        if (root != Hdf5Bytes.NoAddress)
            ReadNode(root, count: header.Short(), depth);
    }

    /// <summary>All the records, in no particular order.</summary>
    public static List<Hdf5Bytes> Records(Hdf5Storage storage, long address) => new BTree2(storage, address).records;

    private static int BytesFor(long most) => (BitOperations.Log2((ulong)most) / 8) + 1;

    private void ReadNode(long address, long count, int level)
    {
        if (!visited.Add(address))
            throw new InvalidDataException("the nodes of a B-tree form a loop");
        var node = storage.ReadAtMost(address, nodeBytes).Expect(level == 0 ? "BTLF" : "BTIN").Skip(2);
        for (int i = 0; i < count; i++)
            records.Add(node.Part(recordBytes));
        if (level == 0)
            return;
        for (int i = 0; i <= count; i++)
        {
            long child = node.Address();
            long childCount = node.Number(countBytes);
            node.Skip(subtreeCountBytes[level - 1]);
            ReadNode(child, childCount, level - 1);
        }
    }
}
