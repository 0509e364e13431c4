using System.Buffers.Binary;
using KoopmanNet.Storage;

namespace KoopmanNet.Data;

/// <summary>Reads the tags and the small elements of a MAT file, in the file's byte order.</summary>
internal sealed class MatElementReader(Stream stream, bool bigEndian)
{
    private const int Alignment = 8;
    private const int MostNameBytes = 1 << 24;

    /// <summary>Reads a tag, and leaves the stream at the element's data.</summary>
    /// <param name="position">Where the tag starts.</param>
    /// <param name="end">Where the file or the enclosing element ends.</param>
    public MatElement ReadTag(long position, long end)
    {
        stream.Position = position;
        uint firstWord = ReadWord();

        // The type and the size take four bytes each, or two each where the data fits in the other four.
        uint smallSize = firstWord >> 16;
        bool isSmall = smallSize != 0;
        uint type = firstWord & 0xFFFF;
        long size = isSmall ? smallSize : ReadWord();
        long start = position + (isSmall ? 4 : 8);
        if (start + size > end || smallSize > 4)
            throw new InvalidDataException("an element runs past the end of what holds it");

        long paddedLength = (start + size - position + Alignment - 1) / Alignment * Alignment;
        return new(type, start, size, Next: position + paddedLength);
    }

    /// <summary>The 32-bit numbers of the element whose tag was read last.</summary>
    public long[] ReadWords(MatElement element)
    {
        if (element.Size > sizeof(uint) * ReadLimits.Nesting)
            throw new InvalidDataException("an array has too many axes");
        long[] words = new long[element.Size / sizeof(uint)];
        for (int i = 0; i < words.Length; i++)
            words[i] = ReadWord();
        return words;
    }

    /// <summary>The bytes of the element whose tag was read last.</summary>
    public byte[] ReadBytes(MatElement element)
    {
        if (element.Size > MostNameBytes)
            throw new InvalidDataException("a name is too long");
        byte[] bytes = new byte[element.Size];
        stream.ReadExactly(bytes);
        return bytes;
    }

    /// <summary>How the numbers of an element are stored, or null if it does not hold numbers.</summary>
    public NpyType? NumberType(MatElement element) =>
        element.Type switch
        {
            1 => new('i', 1, bigEndian),
            2 => new('u', 1, bigEndian),
            3 => new('i', 2, bigEndian),
            4 => new('u', 2, bigEndian),
            5 => new('i', 4, bigEndian),
            6 => new('u', 4, bigEndian),
            7 => new('f', 4, bigEndian),
            9 => new('f', 8, bigEndian),
            12 => new('i', 8, bigEndian),
            13 => new('u', 8, bigEndian),
            _ => null,
        };

    private uint ReadWord()
    {
        Span<byte> bytes = stackalloc byte[sizeof(uint)];
        stream.ReadExactly(bytes);
        return bigEndian ? BinaryPrimitives.ReadUInt32BigEndian(bytes) : BinaryPrimitives.ReadUInt32LittleEndian(bytes);
    }
}
