using System.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// Adam (Kingma and Ba, 2015), with its published decay rates. The training loop adds the decoupled weight decay that
/// makes it AdamW.
/// </summary>
/// <param name="length">The number of parameters.</param>
internal sealed class Adam<T>(int length) : IOptimiser<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const double Beta1 = 0.9;
    private const double Beta2 = 0.999;

    /// <summary>The running mean of the gradient, and then that of its square.</summary>
    public Packed<T> State { get; } = new([(1, length), (1, length)]);

    public void Precondition(Packed<T> gradient, int step)
    {
        var mean = State.Matrices[0].Row(0);
        var meanSquare = State.Matrices[1].Row(0);
        new AdamUpdate<T>(Beta1, Beta2, step).Apply(gradient.Values, mean, meanSquare);
    }
}
