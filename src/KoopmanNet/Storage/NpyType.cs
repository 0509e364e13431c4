using System.Numerics;
using System.Runtime.InteropServices;

namespace KoopmanNet.Storage;

/// <summary>How a number is stored, in NumPy's terms.</summary>
/// <param name="Kind">f for floating point, i and u for integers, b for booleans, c for complex.</param>
/// <param name="Size">The bytes of one real number, so half of a complex one.</param>
/// <param name="BigEndian">The byte order.</param>
internal readonly record struct NpyType(char Kind, int Size, bool BigEndian = false)
{
    private const int BufferBytes = 1 << 15;
    private const int MostNumbersInOneRead = 1 << 24;

    /// <summary>The real numbers in one element.</summary>
    public int Parts => Kind == 'c' ? 2 : 1;

    private bool HasNativeOrder => BigEndian != BitConverter.IsLittleEndian;

    /// <summary>
    /// Reads a description such as "&lt;f8", or gives null where it is not of a number that .NET has.
    /// </summary>
    public static NpyType? Parse(string text)
    {
        string code = text.TrimStart('<', '>', '|', '=');
        int? size = code switch
        {
            "i1" or "u1" or "b1" => 1,
            "f2" or "i2" or "u2" => 2,
            "f4" or "i4" or "u4" or "c8" => 4,
            "f8" or "i8" or "u8" or "c16" => 8,
            _ => null,
        };
        return size is null ? null : new(Kind: code[0], size.Value, BigEndian: text[0] == '>');
    }

    /// <summary>Reads as many real numbers as the target holds, through a small buffer.</summary>
    public void Read(Stream stream, Span<double> values)
    {
        Span<byte> buffer = stackalloc byte[BufferBytes];
        bool isNativeDouble = Kind is 'f' or 'c' && Size == sizeof(double) && HasNativeOrder;
        int numbersInOneRead = isNativeDouble ? MostNumbersInOneRead : BufferBytes / Size;
        while (!values.IsEmpty)
        {
            var part = values[..Math.Min(values.Length, numbersInOneRead)];
            if (isNativeDouble)
            {
                stream.ReadExactly(MemoryMarshal.AsBytes(part));
            }
            else
            {
                var bytes = buffer[..(part.Length * Size)];
                stream.ReadExactly(bytes);
                Decode(bytes, part);
            }
            values = values[part.Length..];
        }
    }

    /// <summary>Converts stored numbers. It may reorder the bytes.</summary>
    public void Decode(Span<byte> bytes, Span<double> values)
    {
        if (!HasNativeOrder)
        {
            for (int i = 0; i < bytes.Length; i += Size)
                bytes.Slice(i, Size).Reverse();
        }
        switch (Kind, Size)
        {
            case ('f' or 'c', 8):
                Widen<double>(bytes, values);
                break;
            case ('f' or 'c', 4):
                Widen<float>(bytes, values);
                break;
            case ('f', 2):
                Widen<Half>(bytes, values);
                break;
            case ('i', 8):
                Widen<long>(bytes, values);
                break;
            case ('i', 4):
                Widen<int>(bytes, values);
                break;
            case ('i', 2):
                Widen<short>(bytes, values);
                break;
            case ('i', 1):
                Widen<sbyte>(bytes, values);
                break;
            case ('u', 8):
                Widen<ulong>(bytes, values);
                break;
            case ('u', 4):
                Widen<uint>(bytes, values);
                break;
            case ('u', 2):
                Widen<ushort>(bytes, values);
                break;
            default:
                Widen<byte>(bytes, values);
                break;
        }
    }

    private static void Widen<T>(ReadOnlySpan<byte> bytes, Span<double> values)
        where T : unmanaged, INumberBase<T>
    {
        var stored = MemoryMarshal.Cast<byte, T>(bytes);
        for (int i = 0; i < stored.Length; i++)
            values[i] = double.CreateTruncating(stored[i]);
    }
}
