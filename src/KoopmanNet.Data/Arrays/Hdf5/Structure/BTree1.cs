namespace KoopmanNet.Data.Hdf5;

/// <summary>
/// The B-tree of the older file format, which lists the members of a group or the chunks of a dataset.
/// </summary>
internal static class BTree1
{
    /// <summary>What the leaves point to, each with the key before it.</summary>
    public static List<(Hdf5Bytes Key, long Address)> Entries(Hdf5Storage storage, long root, int keyBytes)
    {
        List<(Hdf5Bytes Key, long Address)> entries = [];
        HashSet<long> visited = [];
        Queue<long> nodes = new([root]);
        int prefixBytes = 8 + (2 * storage.AddressSize);
        while (nodes.Count > 0)
        {
            long node = nodes.Dequeue();
            if (!visited.Add(node))
                throw new InvalidDataException("the nodes of a B-tree form a loop");
            var prefix = storage.Read(node, prefixBytes).Expect("TREE").Skip(1);
            bool isLeaf = prefix.Byte() == 0;
            int children = prefix.Short();
            var body = storage.Read(node + prefixBytes, (long)children * (keyBytes + storage.AddressSize));
            for (int i = 0; i < children; i++)
            {
                var key = body.Part(keyBytes);
                long child = body.Address();
                if (isLeaf)
                    entries.Add((key, child));
                else
                    nodes.Enqueue(child);
            }
        }
        return entries;
    }
}
