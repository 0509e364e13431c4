namespace KoopmanNet.Data.Hdf5;

/// <summary>
/// The bytes of an HDF5 file, by the addresses that its structures use.
/// <para>
/// PureHDF reads the groups, the attributes and the data that is stored in one piece. But it does not tell the byte
/// order of numbers, and version 2.2.0 misreads chunks in two ways: it looks them up by a dataset's present shape and
/// not its greatest, and it skips the wrong filter of a chunk that was left uncompressed. So the classes in this
/// namespace find a dataset's header and read its number type and its chunks. They follow the HDF5 File Format
/// Specification, version 3.
/// </para>
/// </summary>
internal sealed class Hdf5Storage
{
    // The superblock is at the start of the file, or after a user block of this size times a power of 2.
    private const int SmallestUserBlock = 512;
    private const int MostBlockBytes = 1 << 30;

    private readonly Stream stream;

    public Hdf5Storage(Stream stream)
    {
        this.stream = stream;
        Origin = FindSuperblock(stream) ?? throw new InvalidDataException("it does not start as an HDF5 file does");

        var start = Read(Signature.Length, 8);
        int version = start.Byte();
        bool isOld = version < 2;
        start.Skip(isOld ? 4 : 0);
        AddressSize = start.Byte();
        LengthSize = start.Byte();
        if (AddressSize is not (2 or 4 or 8) || LengthSize is not (2 or 4 or 8))
            throw new InvalidDataException("its addresses have an unknown size");

        var addresses = Read(isOld ? 24 + (4 * version) : 12, 6 * AddressSize);
        BaseAddress = addresses.Address();
        RootAddress = addresses.Skip((isOld ? 4 : 2) * AddressSize).Address();
    }

    /// <summary>The position of the superblock in the file, from which addresses count.</summary>
    public long Origin { get; }

    /// <summary>Where the superblock says that it is, which is untrue if a user block was added later.</summary>
    public long BaseAddress { get; }

    /// <summary>The address of the root group's header.</summary>
    public long RootAddress { get; }

    public int AddressSize { get; }

    public int LengthSize { get; }

    public static ReadOnlySpan<byte> Signature => [0x89, (byte)'H', (byte)'D', (byte)'F', 13, 10, 26, 10];

    /// <summary>The position of the superblock, or null if this is not an HDF5 file.</summary>
    public static long? FindSuperblock(Stream stream)
    {
        Span<byte> found = stackalloc byte[Signature.Length];
        long position = 0;
        while (position + found.Length <= stream.Length)
        {
            stream.Position = position;
            stream.ReadExactly(found);
            if (found.SequenceEqual(Signature))
                return position;
            position = Math.Max(SmallestUserBlock, 2 * position);
        }
        return null;
    }

    public Hdf5Bytes Read(long address, long size) => new(ReadBytes(address, size), AddressSize, LengthSize);

    /// <summary>For a block whose size is not known until it is read, and which may be the last of the file.</summary>
    public Hdf5Bytes ReadAtMost(long address, long size) =>
        Read(address, Math.Min(size, stream.Length - Origin - address));

    public byte[] ReadBytes(long address, long size)
    {
        if (address < 0 || size < 0 || size > MostBlockBytes || address > stream.Length - Origin - size)
            throw new InvalidDataException("a block lies past the end of the file");
        byte[] bytes = new byte[size];
        stream.Position = Origin + address;
        stream.ReadExactly(bytes);
        return bytes;
    }
}
