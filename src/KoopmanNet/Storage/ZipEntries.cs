using System.IO.Compression;

namespace KoopmanNet.Storage;

/// <summary>Entries of a zip whose bytes depend on their contents alone.</summary>
internal static class ZipEntries
{
    /// <summary>
    /// Starts an entry with a fixed date and no compression. Fitted numbers hardly compress, and a compressor's output
    /// changes between releases of .NET.
    /// </summary>
    public static Stream OpenStored(this ZipArchive zip, string name)
    {
        var entry = zip.CreateEntry(name, CompressionLevel.NoCompression);
        entry.LastWriteTime = new DateTimeOffset(2000, 1, 1, 0, 0, 0, TimeSpan.Zero);
        return entry.Open();
    }
}
