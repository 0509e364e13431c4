using System.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// Turns a gradient into a direction whose entries are about 1. The training loop then moves the parameters:
/// W ← W − learning rate · direction.
/// </summary>
internal interface IOptimiser<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>All that it remembers between steps. Checkpoints hold these bytes, so their layout is fixed.</summary>
    Packed<T> State { get; }

    /// <summary>Overwrites the gradient with the direction. Steps count from 1.</summary>
    void Precondition(Packed<T> gradient, int step);
}
