namespace KoopmanNet.Data.Hdf5;

/// <summary>The kinds of message that are read here.</summary>
internal enum MessageType
{
    LinkInfo = 0x02,
    Datatype = 0x03,
    Link = 0x06,
    Layout = 0x08,
    FilterPipeline = 0x0B,
    Attribute = 0x0C,
    Continuation = 0x10,
    SymbolTable = 0x11,
    AttributeInfo = 0x15,
}

/// <summary>The messages that describe a group or a dataset. They lie in a chain of blocks.</summary>
internal sealed class ObjectHeader
{
    private const int MostPrefixBytes = 34;
    private const int ChecksumBytes = 4;

    // Flags of a header of version 2.
    private const int SizeBits = 0x03;
    private const int TracksOrder = 0x04;
    private const int HasAttributeLimits = 0x10;
    private const int HasTimes = 0x20;

    // The flag of a message that only points to one in another header.
    private const int SharedFlag = 0x02;

    private readonly Hdf5Storage storage;
    private readonly List<(MessageType Type, bool IsShared, Hdf5Bytes Body)> messages = [];
    private readonly HashSet<long> continuations = [];
    private readonly bool isVersion1;
    private readonly int flags;

    public ObjectHeader(Hdf5Storage storage, long address)
    {
        this.storage = storage;
        var prefix = storage.ReadAtMost(address, MostPrefixBytes);
        int available = prefix.Remaining;
        isVersion1 = prefix.Copy().Byte() == 1;
        long size;
        if (isVersion1)
        {
            size = prefix.Skip(8).Word();
            prefix.Skip(4);
        }
        else
        {
            flags = prefix.Expect("OHDR").Skip(1).Byte();
            prefix.Skip(Has(HasTimes) ? 16 : 0).Skip(Has(HasAttributeLimits) ? 4 : 0);
            size = prefix.Number(1 << (flags & SizeBits));
        }

        Queue<Hdf5Bytes> blocks = new([storage.Read(address + available - prefix.Remaining, size)]);
        while (blocks.Count > 0)
            ReadMessages(blocks.Dequeue(), blocks);
    }

    public IEnumerable<Hdf5Bytes> All(MessageType type) =>
        messages
            .Where(message => message.Type == type)
            .Select(message => message.IsShared ? Shared(message.Body.Copy(), type) : message.Body.Copy());

    public Hdf5Bytes? Find(MessageType type) => All(type).FirstOrDefault();

    public Hdf5Bytes Require(MessageType type) =>
        Find(type) ?? throw new InvalidDataException($"a dataset has no {type} message");

    private bool Has(int flag) => (flags & flag) != 0;

    private void ReadMessages(Hdf5Bytes block, Queue<Hdf5Bytes> blocks)
    {
        int typeBytes = isVersion1 ? 2 : 1;
        int orderBytes = Has(TracksOrder) ? 2 : 0;
        int unusedBytes = isVersion1 ? 3 : orderBytes;
        while (block.Remaining >= typeBytes + 3 + unusedBytes)
        {
            var type = (MessageType)block.Number(typeBytes);
            int size = block.Short();
            bool isShared = (block.Byte() & SharedFlag) != 0;
            var body = block.Skip(unusedBytes).Part(size);
            if (type == MessageType.Continuation)
                blocks.Enqueue(Continuation(body));
            else
                messages.Add((type, isShared, body));
        }
    }

    private Hdf5Bytes Continuation(Hdf5Bytes message)
    {
        long address = message.Address();
        if (!continuations.Add(address))
            throw new InvalidDataException("the blocks of a header form a loop");
        var block = storage.Read(address, message.Length());
        return isVersion1 ? block : block.Expect("OCHK").Part(block.Remaining - ChecksumBytes);
    }

    /// <summary>A named datatype has a header of its own, to which its datasets point.</summary>
    private Hdf5Bytes Shared(Hdf5Bytes pointer, MessageType type)
    {
        int version = pointer.Byte();
        bool isInHeap = pointer.Byte() == 1 && version == 3;
        if (isInHeap)
            throw new NotSupportedException("it has a table of shared header messages");
        long address = pointer.Skip(version == 1 ? 6 + storage.LengthSize : 0).Address();
        var owner = new ObjectHeader(storage, address);
        return owner.messages.Find(message => message.Type == type && !message.IsShared).Body
            ?? throw new InvalidDataException($"a shared {type} message is missing");
    }
}
