using static TorchSharp.torch;

namespace KoopmanNet.Training;

/// <summary>
/// Some windows of the data, in its own units. Its tensors belong to the dispose scope in which it was drawn. Without
/// one, dispose of the batch.
/// </summary>
public sealed class WindowBatch : IDisposable
{
    internal WindowBatch(int[] steps, Tensor states, Tensor rows, Tensor? inputs, Tensor? rowInputs)
    {
        Steps = steps;
        States = states;
        Rows = rows;
        Inputs = inputs;
        RowInputs = rowInputs;
    }

    /// <summary>The steps of each window that the batch holds: 0, and then later ones in rising order.</summary>
    public IReadOnlyList<int> Steps { get; }

    /// <summary>What the encoder reads at each of <see cref="Steps"/>: [batch, steps, its input size].</summary>
    public Tensor States { get; }

    /// <summary>The row of the data at each of <see cref="Steps"/>: [batch, steps, channels].</summary>
    public Tensor Rows { get; }

    /// <summary>
    /// The inputs that a forecast of the whole window reads, or null if there are none: [batch, horizon, inputs], and
    /// with feedthrough one row more.
    /// </summary>
    public Tensor? Inputs { get; }

    /// <summary>With feedthrough, the inputs at each of <see cref="Steps"/>: [batch, steps, inputs].</summary>
    internal Tensor? RowInputs { get; }

    /// <summary>Frees the tensors.</summary>
    public void Dispose()
    {
        States.Dispose();
        Rows.Dispose();
        Inputs?.Dispose();
        RowInputs?.Dispose();
    }
}
