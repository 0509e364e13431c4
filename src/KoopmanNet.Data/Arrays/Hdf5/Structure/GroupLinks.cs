namespace KoopmanNet.Data.Hdf5;

/// <summary>What a name in a group stands for: the header at an address, or a path in this file or another.</summary>
internal sealed record Link(long Address, string? Path = null, string? File = null);

/// <summary>Reads the links of a group, from any of the three places where a group may keep them.</summary>
internal static class GroupLinks
{
    // Flags of a link message.
    private const int NameSizeBits = 0x03;
    private const int HasOrder = 0x04;
    private const int HasType = 0x08;
    private const int HasCharacterSet = 0x10;

    // Types of a link message.
    private const int HardLink = 0;
    private const int SoftLink = 1;

    // The cache type of a symbol that is a soft link.
    private const int SoftSymbol = 2;

    public static Dictionary<string, Link> Of(Hdf5Storage storage, long group)
    {
        var header = new ObjectHeader(storage, group);
        var links = header.Find(MessageType.SymbolTable) is { } symbolTable
            ? Symbols(storage, symbolTable)
            : header.All(MessageType.Link).Concat(MessagesInHeap(storage, header)).Select(ParseLink);
        return links.ToDictionary();
    }

    private static IEnumerable<Hdf5Bytes> MessagesInHeap(Hdf5Storage storage, ObjectHeader header)
    {
        if (header.Find(MessageType.LinkInfo) is not { } info)
            return [];
        bool tracksOrder = (info.Skip(1).Byte() & 1) != 0;
        long heapAddress = info.Skip(tracksOrder ? 8 : 0).Address();
        if (heapAddress == Hdf5Bytes.NoAddress)
            return [];
        var heap = new FractalHeap(storage, heapAddress);
        // A record is the hash of a name, and then the id of its link in the heap.
        return BTree2.Records(storage, info.Address()).Select(record => heap.Find(record.Skip(4)));
    }

    private static (string Name, Link Link) ParseLink(Hdf5Bytes message)
    {
        int flags = message.Skip(1).Byte();
        int type = (flags & HasType) == 0 ? HardLink : message.Byte();
        message.Skip((flags & HasOrder) == 0 ? 0 : 8).Skip((flags & HasCharacterSet) == 0 ? 0 : 1);
        string name = message.Text(message.Number(1 << (flags & NameSizeBits)));
        if (type == HardLink)
            return (name, new(message.Address()));

        var target = message.Part(message.Short());
        if (type == SoftLink)
            return (name, new(Hdf5Bytes.NoAddress, target.Text(target.Remaining)));
        string file = target.Skip(1).TerminatedText();
        return (name, new(Hdf5Bytes.NoAddress, target.TerminatedText(), file));
    }

    /// <summary>In the older format, a B-tree leads to lists of symbols, whose names are in a heap.</summary>
    private static IEnumerable<(string Name, Link Link)> Symbols(Hdf5Storage storage, Hdf5Bytes symbolTable)
    {
        long tree = symbolTable.Address();
        var heap = storage.ReadAtMost(symbolTable.Address(), 32).Expect("HEAP").Skip(4);
        long heapBytes = heap.Length();
        var names = storage.Read(heap.Skip(storage.LengthSize).Address(), heapBytes);
        string TextAt(long offset) => names.Copy().Skip(offset).TerminatedText();

        int symbolBytes = storage.LengthSize + storage.AddressSize + 24;
        foreach (var (_, list) in BTree1.Entries(storage, tree, keyBytes: storage.LengthSize))
        {
            int count = storage.Read(list, 8).Expect("SNOD").Skip(2).Short();
            var symbols = storage.Read(list + 8, count * symbolBytes);
            for (int i = 0; i < count; i++)
            {
                var symbol = symbols.Part(symbolBytes);
                string name = TextAt(symbol.Length());
                long address = symbol.Address();
                string? path = symbol.Word() == SoftSymbol ? TextAt(symbol.Skip(4).Word()) : null;
                yield return (name, new(address, path));
            }
        }
    }
}
