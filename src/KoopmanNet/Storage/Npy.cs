using System.Runtime.InteropServices;
using System.Text;
using KoopmanNet.Numerics;

namespace KoopmanNet.Storage;

/// <summary>NumPy's .npy format, for the arrays of a model.</summary>
internal static class Npy
{
    // The numbers start at a multiple of this many bytes.
    private const int Alignment = 64;

    public static void Write(Stream stream, Mat<double> values)
    {
        WriteHeader(stream, $"({values.Rows}, {values.Cols})");
        for (int i = 0; i < values.Rows; i++)
            stream.Write(MemoryMarshal.AsBytes(values.Row(i)));
    }

    public static void Write(Stream stream, ReadOnlySpan<double> values)
    {
        WriteHeader(stream, $"({values.Length},)");
        stream.Write(MemoryMarshal.AsBytes(values));
    }

    /// <summary>Starts an array of float64 in row order, whose numbers the caller then writes.</summary>
    /// <param name="stream">At the start of the array.</param>
    /// <param name="shape">A Python tuple.</param>
    /// <param name="isComplex">Whether each value is a pair of float64.</param>
    /// <param name="leastBytes">A multiple of 64 to which the header is padded.</param>
    public static void WriteHeader(Stream stream, string shape, bool isComplex = false, int leastBytes = 0)
    {
        char byteOrder = BitConverter.IsLittleEndian ? '<' : '>';
        string type = isComplex ? "c16" : "f8";
        string text = $"{{'descr': '{byteOrder}{type}', 'fortran_order': False, 'shape': {shape}, }}";

        // Spaces pad the text, and a newline ends it.
        int unpadded = NpyHeader.Version1PrefixBytes + text.Length + 1;
        int aligned = (unpadded + Alignment - 1) / Alignment * Alignment;
        int textBytes = Math.Max(leastBytes, aligned) - NpyHeader.Version1PrefixBytes;
        byte[] paddedText = Encoding.ASCII.GetBytes(text.PadRight(textBytes - 1) + "\n");

        ReadOnlySpan<byte> version = [1, 0];
        ReadOnlySpan<byte> littleEndianSize = [(byte)textBytes, (byte)(textBytes >> 8)];
        stream.Write([.. NpyHeader.Magic, .. version, .. littleEndianSize, .. paddedText]);
    }

    /// <summary>Reads a real array of up to two axes. One of a single axis becomes one row.</summary>
    /// <param name="stream">At the start of the array. It need not seek.</param>
    /// <param name="length">The bytes of the whole array, which bound what is allocated.</param>
    /// <param name="name">What messages call the array.</param>
    public static Mat<double> ReadMatrix(Stream stream, long length, string name)
    {
        try
        {
            var header = NpyHeader.Read(stream, length, name);
            var type = header.RequireNumbers(name);
            if (header.Shape.Length > 2 || type.Parts != 1)
                throw NpyHeader.Damaged(name, "a real matrix was expected");
            long rows = header.Shape is [var first, _] ? first : 1;
            long cols = header.Shape is [.., var last] ? last : 1;
            if (Math.Max(rows, cols) > Limits.Values || rows * cols > Limits.Values)
            {
                throw new KoopmanException(
                    $"{name} has {rows} × {cols} numbers, and the limit for one array is {Limits.Values}. "
                        + "Use a smaller one."
                );
            }
            Mat<double> stored = header.FortranOrder ? new((int)cols, (int)rows) : new((int)rows, (int)cols);
            type.Read(stream, stored.Data);
            return header.FortranOrder ? stored.Transposed() : stored;
        }
        catch (Exception e) when (e is EndOfStreamException or InvalidDataException)
        {
            throw NpyHeader.Damaged(name, "its numbers are cut short or damaged");
        }
    }
}
