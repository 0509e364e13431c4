using System.Text;

namespace KoopmanNet.Data.Hdf5;

/// <summary>A cursor in some bytes of an HDF5 file, whose own numbers are always little-endian.</summary>
internal sealed class Hdf5Bytes(ReadOnlyMemory<byte> bytes, int addressSize, int lengthSize)
{
    /// <summary>The address of what has never been written.</summary>
    public const long NoAddress = -1;

    private int position;

    public int Remaining => bytes.Length - position;

    public int Byte() => Take(1)[0];

    public int Short() => (int)Number(2);

    public long Word() => Number(4);

    /// <summary>An unsigned number of up to 8 bytes.</summary>
    public long Number(int size)
    {
        var digits = Take(size);
        long number = 0;
        for (int i = size - 1; i >= 0; i--)
            number = (number << 8) | digits[i];
        return number;
    }

    /// <summary>A place in the file, or <see cref="NoAddress"/>, which is stored with every bit set.</summary>
    public long Address()
    {
        long address = Number(addressSize);
        return addressSize < 8 && address == (1L << (8 * addressSize)) - 1 ? NoAddress : address;
    }

    public long Length() => Number(lengthSize);

    public byte[] Bytes(long size) => Take(size).ToArray();

    public string Text(long size) => Encoding.UTF8.GetString(Take(size));

    /// <summary>Text that ends with a zero byte, which is padded to a multiple of some bytes.</summary>
    public string TerminatedText(int alignment = 1)
    {
        int size = bytes.Span[position..].IndexOf((byte)0);
        string text = Text(size);
        Skip(alignment - (size % alignment));
        return text;
    }

    /// <summary>A cursor of its own for the next bytes, which this one passes over.</summary>
    public Hdf5Bytes Part(long size)
    {
        int start = position;
        Skip(size);
        return new(bytes[start..position], addressSize, lengthSize);
    }

    /// <summary>A second cursor at the same place.</summary>
    public Hdf5Bytes Copy() => new(bytes[position..], addressSize, lengthSize);

    public Hdf5Bytes Skip(long size)
    {
        Take(size);
        return this;
    }

    /// <summary>Passes over the four letters that a structure starts with.</summary>
    public Hdf5Bytes Expect(string signature)
    {
        if (Text(signature.Length) != signature)
            throw new InvalidDataException($"a block that should start with {signature} does not");
        return this;
    }

    private ReadOnlySpan<byte> Take(long size)
    {
        if (size < 0 || size > Remaining)
            throw new InvalidDataException("a block is shorter than its contents");
        var taken = bytes.Span.Slice(position, (int)size);
        position += (int)size;
        return taken;
    }
}
