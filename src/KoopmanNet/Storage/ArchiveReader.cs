using System.IO.Compression;

namespace KoopmanNet.Storage;

/// <summary>Opens a model file, and turns whatever goes wrong in reading it into a message for the user.</summary>
internal static class ArchiveReader
{
    public static T Read<T>(string path, Func<ModelArchive, T> read)
    {
        if (Directory.Exists(path))
        {
            throw new KoopmanException(
                $"{path} is a folder. Name a model file, such as {Path.Combine(path, "model.koopman")}."
            );
        }
        if (!File.Exists(path))
            throw new KoopmanException($"There is no model file '{path}'. Check the path.");
        try
        {
            using var stream = File.OpenRead(path);
            return Read(stream, path, read);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new KoopmanException(
                $"Cannot read {path}: {e.Message.TrimEnd('.')}. Check that you may read the file.",
                e
            );
        }
    }

    /// <summary>Reads from the stream's position to its end.</summary>
    public static T Read<T>(Stream stream, string name, Func<ModelArchive, T> read)
    {
        try
        {
            // A zip is read from its end, by offsets from its start.
            if (!stream.CanSeek || stream.Position != 0)
                stream = Buffered(stream);
            using var zip = Open(stream);
            return read(new(zip, stream.Length, name));
        }
        catch (Exception e) when (IsDamage(e))
        {
            throw new KoopmanException(
                $"{name} is damaged, or is not a Koopman model: {e.Message.TrimEnd('.')}. "
                    + "Copy the model file again, or train it again.",
                e
            );
        }
    }

    /// <summary>
    /// The last three are what ZipArchive and JsonElement throw for an offset out of range and for half a surrogate
    /// pair.
    /// </summary>
    private static bool IsDamage(Exception e) =>
        e is InvalidDataException or IOException or ArgumentOutOfRangeException or InvalidOperationException;

    private static MemoryStream Buffered(Stream stream)
    {
        var copy = new MemoryStream();
        stream.CopyTo(copy);
        copy.Position = 0;
        return copy;
    }

    private static ZipArchive Open(Stream stream)
    {
        Span<byte> start = stackalloc byte[2];
        int count = stream.ReadAtLeast(start, 2, throwOnEndOfStream: false);
        if (count == 0)
            throw new InvalidDataException("it is empty");
        if (!start.SequenceEqual("PK"u8))
            throw new InvalidDataException("it is not a zip file");
        try
        {
            return new(stream, ZipArchiveMode.Read, leaveOpen: true);
        }
        catch (InvalidDataException e)
        {
            throw new InvalidDataException(
                "it is truncated, since the zip's list of entries is missing from its end",
                e
            );
        }
    }
}
