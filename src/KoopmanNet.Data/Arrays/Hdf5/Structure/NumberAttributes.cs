namespace KoopmanNet.Data.Hdf5;

/// <summary>Reads the attributes that hold numbers, in either byte order. PureHDF refuses big-endian ones.</summary>
internal static class NumberAttributes
{
    private const int HeapIdBytes = 8;

    // The flag of an attribute whose datatype is a named one, which plain numbers do not need.
    private const int HasSharedType = 0x01;

    /// <summary>Null if the attribute is missing, or does not hold real numbers.</summary>
    /// <param name="storage">The file.</param>
    /// <param name="owner">The header of the dataset that has the attribute.</param>
    /// <param name="name">The attribute's name.</param>
    /// <param name="count">How many numbers it holds.</param>
    public static NumberAttribute? Find(Hdf5Storage storage, ObjectHeader owner, string name, long count)
    {
        foreach (var message in owner.All(MessageType.Attribute).Concat(MessagesInHeap(storage, owner)))
        {
            int version = message.Byte();
            bool hasSharedType = (message.Byte() & HasSharedType) != 0;
            int nameBytes = message.Short();
            int typeBytes = message.Short();
            int shapeBytes = message.Short();
            message.Skip(version == 3 ? 1 : 0);

            // Version 1 pads each part to a multiple of 8 bytes.
            Hdf5Bytes Next(int size) => message.Part(version == 1 ? (size + 7) / 8 * 8 : size);
            if (Next(nameBytes).TerminatedText() != name)
                continue;
            if (hasSharedType || NumberType.Parse(Next(typeBytes)) is not { IsComplex: false, Part: var type })
                return null;
            Next(shapeBytes);
            byte[] bytes = message.Bytes(count * type.Size);
            double[] values = new double[count];
            type.Decode(bytes, values);
            return new(values, type);
        }
        return null;
    }

    /// <summary>
    /// A dataset with many attributes keeps them in a heap, under a B-tree whose records start with ids.
    /// </summary>
    private static IEnumerable<Hdf5Bytes> MessagesInHeap(Hdf5Storage storage, ObjectHeader owner)
    {
        if (owner.Find(MessageType.AttributeInfo) is not { } info)
            return [];
        bool tracksOrder = (info.Skip(1).Byte() & 1) != 0;
        long heapAddress = info.Skip(tracksOrder ? 2 : 0).Address();
        if (heapAddress == Hdf5Bytes.NoAddress)
            return [];
        var heap = new FractalHeap(storage, heapAddress);
        var ids = BTree2.Records(storage, info.Address()).Select(record => record.Part(HeapIdBytes));
        return ids.Where(FractalHeap.IsOrdinary).Select(heap.Find);
    }
}
