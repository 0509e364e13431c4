using System.Text;

namespace KoopmanNet.Training;

/// <summary>
/// Writes the fields of a checkpoint in format 1. Numbers are little-endian: 32-bit integers and float64. A list or a
/// buffer starts with its count, and a text is a buffer of UTF-8.
/// </summary>
internal sealed class CheckpointWriter(BinaryWriter writer)
{
    public void Write(Checkpoint checkpoint)
    {
        WriteList(checkpoint.Settings, WriteSetting);
        writer.Write(checkpoint.Step);
        writer.Write(checkpoint.Recoveries);
        writer.Write(checkpoint.Seconds);
        WriteList(checkpoint.History, WriteHistoryEntry);
        WriteList(checkpoint.Buffers, WriteBuffer);
    }

    private void WriteSetting((string Name, string Value) setting)
    {
        WriteBuffer(Encoding.UTF8.GetBytes(setting.Name));
        WriteBuffer(Encoding.UTF8.GetBytes(setting.Value));
    }

    private void WriteHistoryEntry(HistoryEntry entry)
    {
        writer.Write(entry.Step);
        writer.Write(entry.Seconds);
        writer.Write(entry.LearningRate);
        WriteLosses(entry.Train);
        writer.Write(entry.Validation.HasValue);
        if (entry.Validation is { } validation)
            WriteLosses(validation);
        writer.Write(entry.Mse);
    }

    private void WriteLosses(Losses losses)
    {
        writer.Write(losses.Reconstruction);
        writer.Write(losses.Linearity);
        writer.Write(losses.Prediction);
    }

    private void WriteBuffer(byte[] bytes)
    {
        writer.Write(bytes.Length);
        writer.Write(bytes);
    }

    private void WriteList<TItem>(IReadOnlyList<TItem> items, Action<TItem> writeItem)
    {
        writer.Write(items.Count);
        foreach (var item in items)
            writeItem(item);
    }
}
