using KoopmanNet.Models;
using static TorchSharp.torch;

namespace KoopmanNet.Training;

/// <summary>The observables y = g(x) of a <see cref="KoopmanAutoencoder"/>.</summary>
public sealed class KoopmanEncoder : nn.Module<Tensor, Tensor>
{
    private readonly PipelineModule layers;

    internal KoopmanEncoder(PipelineModule layers, int inputSize)
        : base(nameof(KoopmanEncoder))
    {
        this.layers = layers;
        InputSize = inputSize;
        RegisterComponents();
    }

    /// <summary>The numbers that it reads: those of a state, and with feedthrough the newest row's inputs.</summary>
    public int InputSize { get; }

    /// <summary>Encodes states.</summary>
    /// <param name="input">
    /// [..., <see cref="InputSize"/>], in the data's own units: the rows of a state, oldest first, then its earlier
    /// inputs, oldest first, and with feedthrough the inputs of its newest row.
    /// </param>
    /// <returns>[..., latent].</returns>
    public override Tensor forward(Tensor input)
    {
        Tensors.RequireWidth(input, InputSize, "The encoder", "a state, and with feedthrough its row's inputs");
        using var scope = NewDisposeScope();
        return layers.call(input).MoveToOuterDisposeScope();
    }

    internal Pipeline ToPipeline() => layers.ToLayer();
}
