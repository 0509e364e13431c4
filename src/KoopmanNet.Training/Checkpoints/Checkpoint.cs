using System.Security.Cryptography;
using System.Text;
using KoopmanNet.Storage;

namespace KoopmanNet.Training;

/// <summary>
/// All that a training needs to go on. There is no generator's state, because a step's random numbers follow from the
/// seed and the step. The file is the signature, the version, these fields in order, and the SHA-256 of all before it.
/// </summary>
/// <param name="Settings">What the run depends on, by name.</param>
/// <param name="Step">The number of steps taken.</param>
/// <param name="Recoveries">How often the run has gone back after a loss that was not finite.</param>
/// <param name="Seconds">The training time so far.</param>
/// <param name="History">The validations so far.</param>
/// <param name="Buffers">The parameters and the optimiser's state, now and at the best step.</param>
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

    private static ReadOnlySpan<byte> Signature => "KoopmanNet checkpoint\n"u8;

    public static KoopmanException Damaged(string path, Exception? cause = null) =>
        new($"The checkpoint {path} is damaged. Delete it to train afresh.", cause);

    public static Checkpoint Read(string path)
    {
        byte[] file;
        try
        {
            using var stream = File.OpenRead(path);
            var start = new byte[Signature.Length + sizeof(int)];
            if (
                stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false) < start.Length
                || !start.AsSpan().StartsWith(Signature)
            )
                throw new KoopmanException($"{path} is not a checkpoint. Delete it to train afresh.");
            int version = BitConverter.ToInt32(start, Signature.Length);
            if (version != Version)
                throw new KoopmanException(
                    $"The checkpoint {path} has format {version}, and this version reads format {Version}. "
                        + "Resume with the version that wrote it, or delete it to train afresh."
                );
            if (stream.Length > Array.MaxLength || stream.Length < start.Length + SHA256.HashSizeInBytes)
                throw Damaged(path);
            stream.Position = 0;
            stream.ReadExactly(file = new byte[stream.Length]);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new KoopmanException($"Cannot read the checkpoint {path}: {e.Message}", e);
        }

        int length = file.Length - SHA256.HashSizeInBytes;
        if (!SHA256.HashData(file.AsSpan(0, length)).AsSpan().SequenceEqual(file.AsSpan(length)))
            throw Damaged(path);
        try
        {
            using var reader = new BinaryReader(
                new MemoryStream(file, 0, length) { Position = Signature.Length + sizeof(int) }
            );
            return Parse(reader);
        }
        catch (EndOfStreamException e)
        {
            throw Damaged(path, e);
        }
    }

    public void Write(string path) => AtomicFile.Write(path, stream =>
        {
            using var content = new MemoryStream();
            using var writer = new BinaryWriter(content);
            writer.Write(Signature);
            writer.Write(Version);
            List(Settings, setting =>
            {
                Bytes(Encoding.UTF8.GetBytes(setting.Name));
                Bytes(Encoding.UTF8.GetBytes(setting.Value));
            });
            writer.Write(Step);
            writer.Write(Recoveries);
            writer.Write(Seconds);
            List(History, entry =>
            {
                writer.Write(entry.Step);
                writer.Write(entry.Seconds);
                writer.Write(entry.LearningRate);
                Three(entry.Train);
                writer.Write(entry.Validation.HasValue);
                if (entry.Validation is { } validation)
                    Three(validation);
                writer.Write(entry.Mse);
            });
            List(Buffers, Bytes);
            var bytes = content.GetBuffer().AsSpan(0, (int)content.Length);
            stream.Write(bytes);
            stream.Write(SHA256.HashData(bytes));

            void List<TItem>(IReadOnlyList<TItem> items, Action<TItem> write)
            {
                writer.Write(items.Count);
                foreach (var item in items)
                    write(item);
            }

            void Bytes(byte[] value)
            {
                writer.Write(value.Length);
                writer.Write(value);
            }

            void Three(Losses losses)
            {
                writer.Write(losses.Reconstruction);
                writer.Write(losses.Linearity);
                writer.Write(losses.Prediction);
            }
        });

    private static Checkpoint Parse(BinaryReader reader)
    {
        return new(
            List(() => (Text(), Text())),
            reader.ReadInt32(),
            reader.ReadInt32(),
            reader.ReadDouble(),
            List(() =>
                new HistoryEntry(
                    reader.ReadInt32(),
                    reader.ReadDouble(),
                    reader.ReadDouble(),
                    Three(),
                    reader.ReadBoolean() ? Three() : null,
                    reader.ReadDouble()
                )
            ),
            List(Bytes)
        );

        // No count is believed beyond the bytes that are left.
        int Count() =>
            reader.ReadInt32() is >= 0 and var count && count <= reader.BaseStream.Length - reader.BaseStream.Position
                ? count
                : throw new EndOfStreamException();
        byte[] Bytes() => reader.ReadBytes(Count());
        string Text() => Encoding.UTF8.GetString(Bytes());
        Losses Three() => new(reader.ReadDouble(), reader.ReadDouble(), reader.ReadDouble());

        List<TItem> List<TItem>(Func<TItem> read)
        {
            List<TItem> items = [];
            for (int left = Count(); left > 0; left--)
                items.Add(read());
            return items;
        }
    }
}
