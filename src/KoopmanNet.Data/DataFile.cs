using System.IO.Compression;

namespace KoopmanNet.Data;

/// <summary>A file that can be opened more than once. What comes down a pipe is held in memory for that.</summary>
internal sealed class DataFile
{
    private readonly byte[]? piped;

    public DataFile(string path)
    {
        Name = path;
        if (!File.Exists(path))
            throw FilePatterns.Missing(path);
        using (var stream = OpenStored())
        {
            piped = stream.CanSeek ? null : Drain(stream, ReadLimits.Numbers, path);
            Length = piped?.Length ?? stream.Length;
        }
        IsCompressed = Start(3) is [0x1F, 0x8B, 8];
    }

    /// <summary>The path, as messages give it.</summary>
    public string Name { get; }

    /// <summary>The bytes as they are stored.</summary>
    public long Length { get; }

    /// <summary>Whether it is stored with gzip.</summary>
    public bool IsCompressed { get; }

    /// <summary>Turns what the system throws into a refusal that names the file.</summary>
    public static T Guard<T>(string name, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (OutOfMemoryException)
        {
            string available = ReadLimits.Size(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes);
            throw ReadLimits.TooLarge(name, $"needs more than the {available} of memory that this process may use");
        }
        catch (Exception e) when (e is EndOfStreamException or InvalidDataException)
        {
            throw new KoopmanException(
                $"{name} is cut short or damaged: {e.Message.TrimEnd('.')}. Copy or save it again.",
                e
            );
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new KoopmanException(
                $"Cannot read {name}: {e.Message.TrimEnd('.')}. "
                    + "Check that you may read it, and that no other program has locked it.",
                e
            );
        }
    }

    /// <summary>
    /// Calls another project's parser, which may answer a damaged file with an exception of any type.
    /// </summary>
    public static T GuardParser<T>(string name, string format, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception e) when (e is not (KoopmanException or OutOfMemoryException))
        {
            throw new KoopmanException(
                $"{name} is damaged, or uses a part of {format} that is not read here: "
                    + $"{e.Message.TrimEnd('.')}. Save it again with the default settings, or in another format.",
                e
            );
        }
    }

    /// <summary>Guards each step of a lazy sequence.</summary>
    public static IEnumerable<T> GuardEach<T>(string name, IEnumerable<T> items)
    {
        using var each = items.GetEnumerator();
        while (Guard(name, each.MoveNext))
            yield return each.Current;
    }

    /// <summary>The rest of a stream, which is refused as soon as it passes a size.</summary>
    public static byte[] Drain(Stream stream, int most, string name)
    {
        var all = new MemoryStream();
        byte[] buffer = new byte[1 << 16];
        while (true)
        {
            int count = stream.Read(buffer);
            if (count == 0)
                return all.ToArray();
            if (all.Length + count > most)
            {
                throw new KoopmanException(
                    $"{name} is larger than {ReadLimits.Size(most)}, the limit for a file of its kind. "
                        + "Check that it is the file that you mean."
                );
            }
            all.Write(buffer, 0, count);
        }
    }

    /// <summary>The content. It can seek unless <see cref="IsCompressed"/>.</summary>
    public Stream Open()
    {
        if (!IsCompressed)
            return OpenStored();
        return new RewindingStream(() => new GZipStream(OpenStored(), CompressionMode.Decompress))
        {
            AtEnd = RequireWhole,
        };
    }

    /// <summary>The first bytes of the content, or all if there are fewer.</summary>
    public byte[] Start(int count)
    {
        using var stream = Open();
        byte[] bytes = new byte[count];
        return bytes[..stream.ReadAtLeast(bytes, count, throwOnEndOfStream: false)];
    }

    /// <summary>
    /// GZipStream says nothing of a file that is cut short, but a whole one ends with the length of its content.
    /// </summary>
    private void RequireWhole(long length)
    {
        using var reader = new BinaryReader(OpenStored());
        reader.BaseStream.Position = Math.Max(0, Length - 4);
        if (reader.ReadUInt32() != (uint)length)
            throw new KoopmanException(
                $"{Name} is cut short, or is several gzip files joined. Copy it again, or unpack it first."
            );
    }

    // Excel and loggers keep their files open for writing.
    private Stream OpenStored() =>
        piped is null
            ? new FileStream(Name, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete)
            : new MemoryStream(piped, writable: false);
}
