using KoopmanNet.Models;
using static TorchSharp.torch;

namespace KoopmanNet.Training;

/// <summary>y = W · x + bias. W is outputs × inputs, as in nn.Linear. Both are parameters, or both buffers.</summary>
internal sealed class DenseModule : LayerModule
{
    private readonly Tensor weight;
    private readonly Tensor? bias;

    public DenseModule(Tensor weight, Tensor? bias)
        : base(nameof(DenseModule))
    {
        this.weight = weight;
        this.bias = bias;
        RegisterComponents();
    }

    public static DenseModule Trained(Dense layer) => Copy(layer, Tensors.AsOwnedParameter);

    public static DenseModule Fixed(Dense layer) => Copy(layer, Tensors.AsOwnedBuffer);

    public override Tensor forward(Tensor input) => nn.functional.linear(input, weight, bias);

    public override Dense ToLayer() => new(weight.ToMat(), bias?.ToVector());

    private static DenseModule Copy(Dense layer, Func<Tensor, Tensor> own)
    {
        var weight = own(Tensors.From(layer.Weights));
        var bias = layer.Bias is null ? null : own(Tensors.From(layer.Bias));
        return new(weight, bias);
    }
}
