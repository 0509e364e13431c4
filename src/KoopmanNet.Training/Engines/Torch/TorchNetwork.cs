using TorchSharp.Modules;
using static TorchSharp.torch;

namespace KoopmanNet.Training;

/// <summary>The encoder or the decoder: a perceptron plus a linear path.</summary>
internal sealed class TorchNetwork : nn.Module<Tensor, Tensor>
{
    private readonly Activation activation;
    private readonly ParameterList weights = new(),
        biases = new();
    private readonly Parameter skip;

    public TorchNetwork(NetworkShape shape, Activation activation, ParameterView view)
        : base(nameof(TorchNetwork))
    {
        this.activation = activation;
        for (int i = 0; i < shape.Hidden.Length; i++)
        {
            weights.Add(view(shape.First + i, 0, shape.WidthBefore(i)));
            biases.Add(view(shape.First + i, shape.WidthBefore(i), 1));
        }
        skip = view(shape.Last, 0, shape.Inputs);
        biases.Add(view(shape.Last, shape.Inputs, 1));
        weights.Add(view(shape.Last, shape.Inputs + 1, shape.Hidden[^1]));
        RegisterComponents();
    }

    public override Tensor forward(Tensor input)
    {
        var x = input;
        for (int i = 0; i < weights.Count - 1; i++)
        {
            x = biases[i].addmm(x, weights[i]);
            x = activation switch
            {
                Activation.Silu => nn.functional.silu(x),
                Activation.Tanh => x.tanh_(),
                _ => x.relu_(),
            };
        }
        return biases[^1].addmm(x, weights[^1]).addmm_(input, skip);
    }
}
