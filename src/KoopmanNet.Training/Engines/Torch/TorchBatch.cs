using System.Numerics;
using KoopmanNet.Numerics;
using static TorchSharp.torch;

namespace KoopmanNet.Training;

/// <summary>Buffers that the trainer's batches are gathered into, and libtorch's views of them.</summary>
internal sealed class TorchBatch<T> : IDisposable
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly BatchBlocks<T> blocks;

    // Each is [windows, steps, channels].
    private readonly Tensor features;
    private readonly Tensor targets;
    private readonly Tensor? rowInputs;
    private readonly Tensor? inputs;

    public TorchBatch(Architecture shape, int windows, int samples, bool encodesFirstOnly)
    {
        int columns = windows * (samples + 1);
        var buffers = new Packed<T>([
            (shape.Encoder.Inputs, encodesFirstOnly ? windows : columns),
            (shape.Decoder.Outputs, columns),
            (shape.DirectInputs, columns),
            (shape.Inputs, windows * shape.Horizon),
        ]).Matrices;
        blocks = new(buffers[0], buffers[1], buffers[2], buffers[3], encodesFirstOnly);

        using var scope = NewDisposeScope();
        features = ByWindow(blocks.Features, windows);
        targets = ByWindow(blocks.Targets, windows);
        rowInputs = shape.Feedthrough ? ByWindow(blocks.RowInputs, windows) : null;
        inputs = shape.Inputs > 0 ? ByWindow(blocks.Inputs, windows) : null;
    }

    /// <summary>The result belongs to the caller's dispose scope, and holds until the next call.</summary>
    public WindowBatch Gather(Batch<T> batch)
    {
        batch.Gather(0, batch.Size, blocks);

        // A batch of validation data may have fewer steps than the buffers.
        int steps = batch.Steps.Length;
        return new(
            batch.Steps,
            features.narrow(1, 0, blocks.EncodesFirstOnly ? 1 : steps),
            targets.narrow(1, 0, steps),
            inputs?.alias(),
            rowInputs?.narrow(1, 0, steps)
        );
    }

    public void Dispose()
    {
        features.Dispose();
        targets.Dispose();
        rowInputs?.Dispose();
        inputs?.Dispose();
    }

    /// <summary>A buffer is [channels, steps, windows].</summary>
    private static Tensor ByWindow(Mat<T> buffer, int windows) =>
        Tensors.View(buffer).view(buffer.Rows, -1, windows).permute(2, 1, 0).DetachFromDisposeScope();
}
