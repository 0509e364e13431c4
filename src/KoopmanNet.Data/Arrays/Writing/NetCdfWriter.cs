using System.Buffers;
using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text;

namespace KoopmanNet.Data;

/// <summary>
/// Writes a classic NetCDF file with 64-bit positions, which every NetCDF reader opens. <see cref="ClassicHeader"/>
/// describes the form. Each variable is float64 and lies in one piece, so the file is written from start to end.
/// </summary>
internal sealed class NetCdfWriter
{
    /// <summary>The text of the file's first attribute, by which it is known again.</summary>
    public const string Source = "Written by KoopmanNet";

    /// <summary>The size of a variable is stored in 32 bits.</summary>
    public const int MostValues = int.MaxValue / sizeof(double) * 2;

    private const int CharType = 2;
    private const int DoubleType = 6;

    private readonly ArrayBufferWriter<byte> header = new();

    private NetCdfWriter(OutputArray[] variables, long firstStart)
    {
        List<OutputAxis> dimensions = [.. variables.SelectMany(variable => variable.Axes).Distinct()];
        header.Write("CDF\u0002"u8);
        WriteInteger(0);
        WriteList(ClassicHeader.DimensionList, dimensions, dimension =>
        {
            WriteText(dimension.Name);
            WriteInteger(dimension.Length);
        });
        WriteAttributes([("source", Source)]);

        long start = firstStart;
        WriteList(ClassicHeader.VariableList, variables, variable =>
        {
            long bytes = sizeof(double) * (long)variable.Count;
            WriteText(variable.Name);
            WriteInteger(variable.Axes.Count);
            foreach (var axis in variable.Axes)
                WriteInteger(dimensions.IndexOf(axis));
            WriteAttributes(variable.Attributes);
            WriteInteger(DoubleType);
            WriteInteger(bytes);
            WriteInteger(start >> 32);
            WriteInteger(start);
            start += bytes;
        });
    }

    /// <summary>NetCDF has no complex numbers, so such an array becomes NAME_re and NAME_im.</summary>
    public static void Write(Stream stream, IReadOnlyList<OutputArray> arrays)
    {
        OutputArray[] variables =
        [
            .. arrays.SelectMany(array =>
                array.IsComplex ? [Part(array, 0, "_re"), Part(array, 1, "_im")] : new[] { array }
            ),
        ];

        // The header holds the positions of the numbers, which depend on its length.
        long headerBytes = new NetCdfWriter(variables, firstStart: 0).header.WrittenCount;
        stream.Write(new NetCdfWriter(variables, headerBytes).header.WrittenSpan);
        foreach (double[] piece in variables.SelectMany(variable => variable.Pieces))
        {
            long[] bits = MemoryMarshal.Cast<double, long>(piece).ToArray();
            if (BitConverter.IsLittleEndian)
                BinaryPrimitives.ReverseEndianness(bits, bits);
            stream.Write(MemoryMarshal.AsBytes(bits.AsSpan()));
        }
    }

    private static OutputArray Part(OutputArray array, int part, string ending) =>
        array with
        {
            Name = array.Name + ending,
            IsComplex = false,
            Pieces = array.Pieces.Select(piece => piece.Where((_, i) => i % 2 == part).ToArray()),
        };

    private void WriteAttributes(IEnumerable<(string Name, string? Text)> attributes) =>
        WriteList(
            ClassicHeader.AttributeList,
            [.. attributes.Where(attribute => attribute.Text is not null)],
            attribute =>
            {
                WriteText(attribute.Name);
                WriteInteger(CharType);
                WriteText(attribute.Text!);
            }
        );

    /// <summary>An empty list has the tag 0.</summary>
    private void WriteList<T>(int tag, IReadOnlyList<T> items, Action<T> writeItem)
    {
        WriteInteger(items.Count == 0 ? 0 : tag);
        WriteInteger(items.Count);
        foreach (var item in items)
            writeItem(item);
    }

    private void WriteText(string text)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(text);
        WriteInteger(bytes.Length);
        Array.Resize(ref bytes, (int)ClassicHeader.Padded(bytes.Length));
        header.Write(bytes);
    }

    /// <summary>Writes the lower 32 bits.</summary>
    private void WriteInteger(long value)
    {
        Span<byte> bytes = stackalloc byte[sizeof(uint)];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, unchecked((uint)value));
        header.Write(bytes);
    }
}
