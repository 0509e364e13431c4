using System.Numerics;
using System.Runtime.InteropServices;

namespace KoopmanNet.Storage;

/// <summary>How a number is stored, in NumPy's terms.</summary>
/// <param name="Kind">f for floating point, i and u for integers, b for booleans, c for complex.</param>
/// <param name="Size">The bytes of one real number, so half of a complex one.</param>
/// <param name="BigEndian">The byte order.</param>
internal readonly record struct NpyType(char Kind, int Size, bool BigEndian = false)
{
    /// <summary>The real numbers in one element.</summary>
    public int Parts => Kind == 'c' ? 2 : 1;

    /// <summary>
    /// Reads a description such as "&lt;f8", or gives null where it is not of a number that .NET has.
    /// </summary>
    public static NpyType? Parse(string text)
    {
        string code = text.TrimStart('<', '>', '|', '=');
        return
            code
                is "f2"
                    or "f4"
                    or "f8"
                    or "i1"
                    or "i2"
                    or "i4"
                    or "i8"
                    or "u1"
                    or "u2"
                    or "u4"
                    or "u8"
                    or "b1"
                    or "c8"
                    or "c16"
            ? new(
                code[0],
                code == "c8" ? 4
                    : code == "c16" ? 8
                    : code[1] - '0',
                text[0] == '>'
            )
            : null;
    }

    /// <summary>Reads as many real numbers as the target holds, through a small buffer.</summary>
    public void Read(Stream stream, Span<double> values)
    {
        Span<byte> buffer = stackalloc byte[1 << 15];
        bool direct = Kind is 'f' or 'c' && Size == 8 && BigEndian != BitConverter.IsLittleEndian;
        while (!values.IsEmpty)
        {
            var part = values[..Math.Min(values.Length, direct ? 1 << 24 : buffer.Length / Size)];
            var bytes = direct ? MemoryMarshal.AsBytes(part) : buffer[..(part.Length * Size)];
            stream.ReadExactly(bytes);
            if (!direct)
                Decode(bytes, part);
            values = values[part.Length..];
        }
    }

    /// <summary>Converts stored numbers. It may reorder the bytes.</summary>
    public void Decode(Span<byte> bytes, Span<double> values)
    {
        for (int i = 0; BigEndian == BitConverter.IsLittleEndian && i < bytes.Length; i += Size)
            bytes.Slice(i, Size).Reverse();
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
