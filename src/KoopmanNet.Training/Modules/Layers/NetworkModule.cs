using KoopmanNet.Models;
using TorchSharp.Modules;
using static TorchSharp.torch;

namespace KoopmanNet.Training;

/// <summary>y = skip · x + output(activation(hidden(… x))): a linear map with a perceptron beside it.</summary>
internal sealed class NetworkModule : LayerModule
{
    private readonly ModuleList<DenseModule> hidden;
    private readonly DenseModule output;
    private readonly DenseModule skip;
    private readonly Activation activation;

    public NetworkModule(IEnumerable<DenseModule> hidden, DenseModule output, DenseModule skip, Activation activation)
        : base(nameof(NetworkModule))
    {
        this.hidden = new([.. hidden]);
        this.output = output;
        this.skip = skip;
        this.activation = activation;
        RegisterComponents();
    }

    public NetworkModule(Network layer)
        : this(
            layer.Hidden.Select(DenseModule.Trained),
            DenseModule.Trained(layer.Output),
            DenseModule.Trained(new(layer.Skip)),
            layer.Activation
        ) { }

    public override Tensor forward(Tensor input)
    {
        var values = input;
        foreach (var layer in hidden)
            values = Activate(layer.call(values));
        return output.call(values) + skip.call(input);
    }

    public override Network ToLayer() =>
        new([.. hidden.Select(layer => layer.ToLayer())], output.ToLayer(), skip.ToLayer().Weights, activation);

    private Tensor Activate(Tensor values) =>
        activation switch
        {
            Activation.Silu => nn.functional.silu(values),
            Activation.Tanh => values.tanh(),
            Activation.Relu => values.relu(),
            _ => throw new InvalidOperationException($"There is no module for the activation {activation}."),
        };
}
