using static TorchSharp.torch;

namespace KoopmanNet.Training;

/// <summary>
/// What <see cref="KoopmanLoss"/> gives for a batch. Gradients flow through every tensor. They belong to the caller's
/// dispose scope. Without one, dispose of this.
/// </summary>
public sealed class LossTerms : IDisposable
{
    internal LossTerms(Tensor total, Tensor reconstruction, Tensor linearity, Tensor prediction, Tensor forecast)
    {
        Total = total;
        Reconstruction = reconstruction;
        Linearity = linearity;
        Prediction = prediction;
        Forecast = forecast;
    }

    /// <summary>The weighted sum of the three losses.</summary>
    public Tensor Total { get; }

    /// <summary>The mean squared error of h(g(xₖ)) against xₖ, unweighted, on scaled channels.</summary>
    public Tensor Reconstruction { get; }

    /// <summary>The mean squared error of the latent forecast yₖ against g(xₖ), unweighted.</summary>
    public Tensor Linearity { get; }

    /// <summary>The mean squared error of h(yₖ) against xₖ, unweighted, on scaled channels.</summary>
    public Tensor Prediction { get; }

    /// <summary>
    /// h(yₖ) at the batch's steps after step 0, in the data's own units: [batch, steps − 1, channels]. A loss of your
    /// own can use it, and needs no second forecast.
    /// </summary>
    public Tensor Forecast { get; }

    internal Tensor[] All => [Total, Reconstruction, Linearity, Prediction, Forecast];

    /// <summary>Frees the tensors.</summary>
    public void Dispose()
    {
        foreach (var tensor in All)
            tensor.Dispose();
    }
}
