using System.IO.Hashing;
using System.Runtime.InteropServices;
using KoopmanNet.Numerics;

namespace KoopmanNet.Storage;

/// <summary>What the writer and the reader of a model file agree on.</summary>
internal static class ModelFormat
{
    public const string Name = "koopman-model";
    public const string Manifest = "model.json";

    /// <summary>The version that added past inputs, feedthrough, input gains, re-encoding and angles.</summary>
    public const int PlantVersion = 2;

    /// <summary>
    /// The newest version. Raise it only for models that an earlier release would forecast wrongly, and give it only
    /// to those.
    /// </summary>
    public const int Version = PlantVersion;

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
