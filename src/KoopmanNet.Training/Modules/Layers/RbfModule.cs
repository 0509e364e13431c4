using KoopmanNet.Models;
using static TorchSharp.torch;

namespace KoopmanNet.Training;

/// <summary>[1, x, exp(−|x − c|² / (2 · bandwidth²)) for each centre c]. It is not trained.</summary>
internal sealed class RbfModule : LayerModule
{
    private readonly Tensor centres;
    private readonly Tensor bandwidth;

    public RbfModule(RbfLayer layer)
        : base(nameof(RbfModule))
    {
        centres = Tensors.From(layer.Centres).AsOwnedBuffer();
        bandwidth = Tensors.From([layer.Bandwidth]).AsOwnedBuffer();
        RegisterComponents();
    }

    public override Tensor forward(Tensor input)
    {
        // |x − c|² = |x|² − 2 x·c + |c|², which needs no tensor of every difference.
        var inputSquares = input.square().sum(-1, keepdim: true);
        var centreSquares = centres.square().sum(-1);
        var squaredDistances = inputSquares - (2 * nn.functional.linear(input, centres)) + centreSquares;
        var bumps = exp(squaredDistances / (-2 * bandwidth.square()));
        return cat([ones_like(inputSquares), input, bumps], -1);
    }

    public override RbfLayer ToLayer() => new(centres.ToMat(), bandwidth.ToVector()[0]);
}
