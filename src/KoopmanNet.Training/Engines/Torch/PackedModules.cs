using System.Numerics;
using TorchSharp.Modules;
using static TorchSharp.torch;

namespace KoopmanNet.Training;

/// <summary>
/// Builds modules that work in place on the trainer's buffers. A packed matrix is inputs × outputs with its bias as a
/// row, so a module's weight is the transposed view of some rows, and its bias the view of one.
/// </summary>
internal sealed class PackedModules<T>(Architecture shape, Packed<T> parameters, Packed<T> gradient)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public KoopmanAutoencoder Build()
    {
        using var scope = NewDisposeScope();
        return new(
            new KoopmanEncoder(Network(shape.Encoder), shape.Encoder.Inputs),
            Koopman(),
            new KoopmanDecoder(Network(shape.Decoder), shape.Decoder.Inputs),
            origin: null
        );
    }

    /// <summary>The rows of D read [y; 1; u].</summary>
    private KoopmanLayer Koopman()
    {
        int d = shape.Transition;
        var weight = Weight(d, 0, shape.Latent);
        var effect = shape.Gain switch
        {
            null => InputEffect.Linear,
            { Hidden: [] } => InputEffect.Bilinear,
            _ => InputEffect.Neural,
        };
        return new(
            new(
                weight,
                Bias(d, shape.Latent),
                InputWeight: shape.Inputs == 0 ? null : Weight(d, shape.Latent + 1, shape.Inputs),
                Tensors.From(shape.StepScale).to(weight.dtype).AsOwnedBuffer(),
                InputScaling: null,
                Gain: shape.Gain is null ? null : Network(shape.Gain),
                effect
            )
        );
    }

    /// <summary>
    /// A hidden layer reads [x; 1], and the last reads [the network's input; 1; the last hidden layer].
    /// </summary>
    private PipelineModule Network(NetworkShape network)
    {
        var linearPath = Weight(network.Last, 0, network.Inputs);
        var bias = Bias(network.Last, network.Inputs);
        if (network.Hidden.Length == 0)
            return new(network.Inputs, new DenseModule(linearPath, bias));

        List<DenseModule> hidden = [];
        for (int layer = 0; layer < network.Hidden.Length; layer++)
        {
            int reads = network.WidthBefore(layer);
            hidden.Add(new(Weight(network.First + layer, 0, reads), Bias(network.First + layer, reads)));
        }
        var output = new DenseModule(Weight(network.Last, network.Inputs + 1, network.Hidden[^1]), bias);
        var skip = new DenseModule(linearPath, bias: null);
        return new(network.Inputs, new NetworkModule(hidden, output, skip, shape.Activation));
    }

    private Parameter Weight(int matrix, int row, int rows) =>
        Shared(buffer => Tensors.View(buffer.Matrices[matrix].RowRange(row, rows)).t());

    private Parameter Bias(int matrix, int row) =>
        Shared(buffer => Tensors.View(buffer.Matrices[matrix].RowRange(row, 1)).squeeze(0));

    /// <summary>Autograd adds into a gradient that is there already, and so writes into the packed one.</summary>
    private Parameter Shared(Func<Packed<T>, Tensor> view)
    {
        var parameter = view(parameters).AsOwnedParameter();
        parameter.grad = view(gradient);
        return parameter;
    }
}
