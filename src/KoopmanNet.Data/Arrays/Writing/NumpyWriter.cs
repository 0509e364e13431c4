using System.Globalization;
using System.IO.Compression;
using System.Runtime.InteropServices;
using KoopmanNet.Storage;

namespace KoopmanNet.Data;

/// <summary>Writes .npy and .npz files, and knows them again.</summary>
internal static class NumpyWriter
{
    // A .npy header has no room for a name, but may be padded to any multiple of 64 bytes. NumPy pads as little as it
    // can, so this length tells our files from a user's. It has room for any shape.
    private const int HeaderBytes = 704;

    private const string Comment = "Written by KoopmanNet";

    public static void WriteOne(Stream stream, OutputArray array)
    {
        var lengths = array.Axes.Select(axis => axis.Length.ToString(CultureInfo.InvariantCulture) + ",");
        Npy.WriteHeader(stream, $"({string.Join(' ', lengths)})", array.IsComplex, HeaderBytes);
        foreach (double[] piece in array.Pieces)
            stream.Write(MemoryMarshal.AsBytes(piece.AsSpan()));
    }

    /// <summary>Without compression, as numpy.savez writes it: measured numbers hardly shrink.</summary>
    public static void WriteArchive(Stream stream, IReadOnlyList<OutputArray> arrays)
    {
        using var archive = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true) { Comment = Comment };
        foreach (var array in arrays)
        {
            using var entry = archive.CreateEntry(array.Name + ".npy", CompressionLevel.NoCompression).Open();
            WriteOne(entry, array);
        }
    }

    public static bool WroteOne(string path)
    {
        using var stream = File.OpenRead(path);
        byte[] start = new byte[HeaderBytes];
        stream.ReadExactly(start);
        int end = Array.IndexOf(start, (byte)'}');
        bool isPadded = end > 0 && start.AsSpan(end + 1).TrimStart((byte)' ') is [(byte)'\n'];
        return start.AsSpan().StartsWith(NpyHeader.Magic) && isPadded;
    }

    public static bool WroteArchive(string path)
    {
        using var archive = ZipFile.OpenRead(path);
        return archive.Comment == Comment;
    }
}
