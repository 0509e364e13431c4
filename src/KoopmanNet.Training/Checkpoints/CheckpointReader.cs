using System.Text;

namespace KoopmanNet.Training;

/// <summary>Reads what <see cref="CheckpointWriter"/> wrote.</summary>
internal sealed class CheckpointReader(BinaryReader reader)
{
    /// <exception cref="EndOfStreamException">The fields do not fit the bytes that there are.</exception>
    public Checkpoint Read()
    {
        var settings = ReadList(ReadSetting);
        int step = reader.ReadInt32();
        int recoveries = reader.ReadInt32();
        double seconds = reader.ReadDouble();
        var history = ReadList(ReadHistoryEntry);
        var buffers = ReadList(ReadBuffer);
        return new(settings, step, recoveries, seconds, history, buffers);
    }

    private (string Name, string Value) ReadSetting()
    {
        string name = Encoding.UTF8.GetString(ReadBuffer());
        string value = Encoding.UTF8.GetString(ReadBuffer());
        return (name, value);
    }

    private HistoryEntry ReadHistoryEntry()
    {
        int step = reader.ReadInt32();
        double seconds = reader.ReadDouble();
        double learningRate = reader.ReadDouble();
        var train = ReadLosses();
        bool hasValidation = reader.ReadBoolean();
        Losses? validation = hasValidation ? ReadLosses() : null;
        double mse = reader.ReadDouble();
        return new(step, seconds, learningRate, train, validation, mse);
    }

    private Losses ReadLosses()
    {
        double reconstruction = reader.ReadDouble();
        double linearity = reader.ReadDouble();
        double prediction = reader.ReadDouble();
        return new(reconstruction, linearity, prediction);
    }

    private byte[] ReadBuffer() => reader.ReadBytes(ReadCount());

    private List<TItem> ReadList<TItem>(Func<TItem> readItem)
    {
        int count = ReadCount();
        List<TItem> items = [];
        for (int i = 0; i < count; i++)
            items.Add(readItem());
        return items;
    }

    /// <summary>Every item takes at least a byte, so a larger count is damage, and must not be allocated.</summary>
    private int ReadCount()
    {
        int count = reader.ReadInt32();
        long bytesLeft = reader.BaseStream.Length - reader.BaseStream.Position;
        if (count < 0 || count > bytesLeft)
            throw new EndOfStreamException();
        return count;
    }
}
