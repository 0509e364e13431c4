using System.Numerics;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// A differentiable piece of the fused engine. Its matrices have a row for each feature and a column for each sample.
/// A name that starts with "at" is the gradient of the loss there. One test holds every block to autograd.
/// </summary>
internal interface IBlock<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Writes the output, and keeps what the backward pass needs.</summary>
    void Forward(in Mat<T> input, in Mat<T> output);

    /// <summary>
    /// Adds the last forward pass's share to the gradients at the parameters and at the input.
    /// <paramref name="atInput"/> may have only the input's leading rows, or none.
    /// </summary>
    void Backward(in Mat<T> atOutput, in Mat<T> atInput, Packed<T> gradient);
}

/// <summary>
/// A block that takes latent states to their forecasts: a block of columns for each sampled step after step 0. It
/// reads the transition [K c B]ᵀ, and its gradient in D's place is that at the transition.
/// </summary>
internal interface IRollout<T> : IBlock<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Where the caller puts the inputs, a block of columns for each step.</summary>
    Mat<T> Inputs { get; }

    /// <summary>Sets the steps of the passes to come: zero, and then the sampled ones in rising order.</summary>
    void Plan(int[] steps);
}
