using System.Runtime.InteropServices;
using System.Text;
using KoopmanNet.Numerics;

namespace KoopmanNet.Export;

/// <summary>
/// Writes variables in level 5 of the MAT-file format. The file is a header and a list of elements. Each element is its
/// type, its length and its bytes, padded to a multiple of 8; that of an array holds further elements.
/// </summary>
internal sealed class MatFile
{
    private const int HeaderTextBytes = 116;
    private const int Alignment = 8;

    // The format ends at 2 GiB a variable.
    private const long MostNumbers = 250_000_000;

    private readonly List<byte[]> variables = [];

    private enum ElementType
    {
        Int8 = 1,
        Int32 = 5,
        UInt32 = 6,
        Double = 9,
        Array = 14,
        Utf16 = 17,
    }

    private enum ArrayClass
    {
        Cell = 1,
        Char = 4,
        Double = 6,
    }

    public void Add(string name, Mat<double> matrix)
    {
        if ((long)matrix.Rows * matrix.Cols > MostNumbers)
        {
            throw new KoopmanException(
                $"The model cannot be exported: {name} is {matrix.Rows} by {matrix.Cols}, which is more than the 2 GB "
                    + "that a variable of a .mat file can hold. Fit it at a lower rank."
            );
        }
        byte[] columns = Element<double>(ElementType.Double, matrix.Transposed().Data);
        variables.Add(Array(name, ArrayClass.Double, [matrix.Rows, matrix.Cols], columns));
    }

    public void Add(string name, string text) => variables.Add(Text(name, text));

    /// <summary>A column of cells.</summary>
    public void Add(string name, IReadOnlyList<string> texts) =>
        variables.Add(Array(name, ArrayClass.Cell, [texts.Count, 1], [.. texts.SelectMany(text => Text("", text))]));

    public void WriteTo(Stream stream)
    {
        string description = $"MATLAB 5.0 MAT-file, written by {Producer.NameAndVersion}";
        stream.Write(Encoding.ASCII.GetBytes(description.PadRight(HeaderTextBytes)));

        // No subsystem data; the version; and two letters whose order tells a reader the order of the bytes.
        stream.Write(new byte[8]);
        stream.Write(MemoryMarshal.AsBytes<short>([0x0100, ('M' << 8) | 'I']));
        foreach (byte[] variable in variables)
            stream.Write(variable);
    }

    /// <summary>Readers disagree on the length of a character beyond 16 bits, so such a one is replaced.</summary>
    private static byte[] Text(string name, string text)
    {
        char[] characters = [.. text.EnumerateRunes().Select(rune => rune.IsBmp ? (char)rune.Value : '\uFFFD')];
        int[] shape = [Math.Min(1, characters.Length), characters.Length];
        return Array(name, ArrayClass.Char, shape, Element<char>(ElementType.Utf16, characters));
    }

    private static byte[] Array(string name, ArrayClass kind, int[] shape, byte[] content) =>
        Element<byte>(
            ElementType.Array,
            [
                .. Element<int>(ElementType.UInt32, [(int)kind, 0]),
                .. Element<int>(ElementType.Int32, shape),
                .. Element<byte>(ElementType.Int8, Encoding.ASCII.GetBytes(name)),
                .. content,
            ]
        );

    private static byte[] Element<T>(ElementType type, ReadOnlySpan<T> values)
        where T : unmanaged
    {
        var bytes = MemoryMarshal.AsBytes(values);
        byte[] padding = new byte[(Alignment - (bytes.Length % Alignment)) % Alignment];
        return [.. MemoryMarshal.AsBytes<int>([(int)type, bytes.Length]), .. bytes, .. padding];
    }
}
