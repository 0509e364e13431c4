using System.IO.Hashing;
using System.Runtime.InteropServices;
using KoopmanNet.Numerics;

namespace KoopmanNet.Storage;

/// <summary>What the writer and the reader of a model file agree on. docs/model-file.md describes the format.</summary>
internal static class ModelFormat
{
    public const string Name = "koopman-model",
        Manifest = "model.json";

    /// <summary>Raise it only for a change that would make an earlier release forecast wrongly.</summary>
    public const int Version = 1;

    /// <summary>How the manifest spells a member of an enum.</summary>
    public static string Word<T>(T value)
        where T : struct, Enum => value.ToString().ToLowerInvariant();

    /// <summary>The CRC-32 of the numbers in row order, which is zlib.crc32(array.tobytes()) in Python.</summary>
    public static uint Checksum(Mat<double> values)
    {
        var crc = new Crc32();
        for (int i = 0; i < values.Rows; i++)
            crc.Append(MemoryMarshal.AsBytes(values.Row(i)));
        return crc.GetCurrentHashAsUInt32();
    }
}
