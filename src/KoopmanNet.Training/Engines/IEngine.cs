using System.Numerics;

namespace KoopmanNet.Training;

/// <summary>Computes the losses of a batch at the current parameters, and the gradient of their weighted sum.</summary>
internal interface IEngine<T> : IDisposable
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Laid out like the parameters, and overwritten by each <see cref="Evaluate"/>.</summary>
    Packed<T> Gradient { get; }

    /// <summary>The threads that the optimiser may use between evaluations.</summary>
    WorkerPool Workers { get; }

    Losses Evaluate(Batch<T> batch);
}
