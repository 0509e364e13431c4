using KoopmanNet.Models;
using static TorchSharp.torch;

namespace KoopmanNet.Training;

/// <summary>The map x = h(y) of a <see cref="KoopmanAutoencoder"/>, or h(y, u) with feedthrough.</summary>
public sealed class KoopmanDecoder : nn.Module<Tensor, Tensor>
{
    private readonly PipelineModule layers;

    internal KoopmanDecoder(PipelineModule layers, int inputSize)
        : base(nameof(KoopmanDecoder))
    {
        this.layers = layers;
        InputSize = inputSize;
        RegisterComponents();
    }

    /// <summary>The numbers that it reads: the latent state, and with feedthrough the inputs of its row.</summary>
    public int InputSize { get; }

    /// <summary>Decodes latent states.</summary>
    /// <param name="input">[..., <see cref="InputSize"/>].</param>
    /// <returns>[..., channels], in the data's own units.</returns>
    public override Tensor forward(Tensor input)
    {
        Tensors.RequireWidth(input, InputSize, "The decoder", "a latent state, and with feedthrough its row's inputs");
        using var scope = NewDisposeScope();
        return layers.call(input).MoveToOuterDisposeScope();
    }

    /// <summary>The mean squared error, with each channel in the unit that the model scales it by.</summary>
    internal Tensor ScaledError(Tensor decoded, Tensor rows)
    {
        if (layers.FinalScaling is not { } scaling)
            return nn.functional.mse_loss(decoded, rows);
        return ((decoded - rows) / scaling.Factor).square().mean();
    }

    internal Pipeline ToPipeline() => layers.ToLayer();
}
