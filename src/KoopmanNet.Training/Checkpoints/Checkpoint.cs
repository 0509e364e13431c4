using System.Buffers.Binary;
using System.Security.Cryptography;
using KoopmanNet.Storage;

namespace KoopmanNet.Training;

/// <summary>
/// All that a training needs to go on. There is no generator's state, because a step's random numbers follow from the
/// seed and the step. The file is the signature, the version as a 32-bit integer, these fields as
/// <see cref="CheckpointWriter"/> lays them out, and the SHA-256 of all before it.
/// </summary>
/// <param name="Settings">What the run depends on, by name.</param>
/// <param name="Step">The number of steps taken.</param>
/// <param name="Recoveries">How often the run has gone back after a loss that was not finite.</param>
/// <param name="Seconds">The training time so far.</param>
/// <param name="History">The validations so far.</param>
/// <param name="Buffers">
/// The parameters and the optimiser's state, now and at the best step. A fifth holds, as float64, the error by which
/// each validation is ranked. Without it, that is the mse.
/// </param>
internal sealed record Checkpoint(
    IReadOnlyList<(string Name, string Value)> Settings,
    int Step,
    int Recoveries,
    double Seconds,
    IReadOnlyList<HistoryEntry> History,
    IReadOnlyList<byte[]> Buffers
)
{
    public const int Version = 1;

    /// <summary>The buffers that hold the parameters and the optimiser's state.</summary>
    public const int StateBuffers = 4;

    public bool HasErrors => Buffers.Count > StateBuffers;

    private static ReadOnlySpan<byte> Signature => "KoopmanNet checkpoint\n"u8;

    private static int HeaderLength => Signature.Length + sizeof(int);

    public static KoopmanException Damaged(string path, Exception? cause = null) =>
        new($"The checkpoint {path} is damaged. Delete it to train afresh.", cause);

    public static Checkpoint Read(string path)
    {
        byte[] file = ReadFile(path);
        int contentLength = file.Length - SHA256.HashSizeInBytes;
        byte[] hash = SHA256.HashData(file.AsSpan(0, contentLength));
        if (!file.AsSpan(contentLength).SequenceEqual(hash))
            throw Damaged(path);

        using var fields = new BinaryReader(new MemoryStream(file, HeaderLength, contentLength - HeaderLength));
        try
        {
            return new CheckpointReader(fields).Read();
        }
        catch (EndOfStreamException e)
        {
            throw Damaged(path, e);
        }
    }

    /// <summary>Replaces the file in one step, so that a crash leaves the old checkpoint or the new one.</summary>
    public void Write(string path)
    {
        using var content = new MemoryStream();
        using var writer = new BinaryWriter(content);
        writer.Write(Signature);
        writer.Write(Version);
        new CheckpointWriter(writer).Write(this);
        writer.Write(SHA256.HashData(content.GetBuffer().AsSpan(0, (int)content.Length)));
        AtomicFile.Write(path, content.WriteTo);
    }

    /// <summary>Checks the header first, so that a large file of another kind is not read into memory.</summary>
    private static byte[] ReadFile(string path)
    {
        try
        {
            using var stream = File.OpenRead(path);
            RequireHeader(stream, path);
            if (stream.Length < HeaderLength + SHA256.HashSizeInBytes || stream.Length > Array.MaxLength)
                throw Damaged(path);

            byte[] file = new byte[stream.Length];
            stream.Position = 0;
            stream.ReadExactly(file);
            return file;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new KoopmanException($"Cannot read the checkpoint {path}: {e.Message}", e);
        }
    }

    private static void RequireHeader(Stream stream, string path)
    {
        Span<byte> header = stackalloc byte[HeaderLength];
        int length = stream.ReadAtLeast(header, header.Length, throwOnEndOfStream: false);
        if (length < header.Length || !header.StartsWith(Signature))
            throw new KoopmanException($"{path} is not a checkpoint. Delete it to train afresh.");

        int version = BinaryPrimitives.ReadInt32LittleEndian(header[Signature.Length..]);
        if (version != Version)
        {
            throw new KoopmanException(
                $"The checkpoint {path} has format {version}, and this version reads format {Version}. "
                    + "Resume with the version that wrote it, or delete it to train afresh."
            );
        }
    }
}
