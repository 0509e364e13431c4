using KoopmanNet.Models;
using static TorchSharp.torch;

namespace KoopmanNet.Training;

/// <summary>[1, x, cos(W · x + phase)]. It is not trained.</summary>
internal sealed class FourierModule : LayerModule
{
    private readonly DenseModule angles;

    public FourierModule(FourierLayer layer)
        : base(nameof(FourierModule))
    {
        angles = DenseModule.Fixed(layer.Angles);
        RegisterComponents();
    }

    public override Tensor forward(Tensor input)
    {
        var one = ones_like(input.narrow(-1, 0, 1));
        return cat([one, input, angles.call(input).cos()], -1);
    }

    public override FourierLayer ToLayer() => new(angles.ToLayer());
}
