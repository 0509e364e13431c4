using System.Numerics;

namespace KoopmanNet.Training;

/// <summary>Turns a gradient into the direction that the parameters move against, with entries of about 1.</summary>
internal interface IOptimiser<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>All that it remembers between steps.</summary>
    Packed<T> State { get; }

    /// <summary>Overwrites the gradient with the direction. Steps count from 1.</summary>
    void Precondition(Packed<T> gradient, int step);
}
