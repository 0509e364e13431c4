using KoopmanNet.Models;
using static TorchSharp.torch;

namespace KoopmanNet.Training;

/// <summary>y = min(max(x, lower), upper), for each feature. It is not trained.</summary>
internal sealed class SaturationModule : LayerModule
{
    private readonly Tensor lower;
    private readonly Tensor upper;

    public SaturationModule(Saturation layer)
        : base(nameof(SaturationModule))
    {
        lower = Tensors.From(layer.Lower).AsOwnedBuffer();
        upper = Tensors.From(layer.Upper).AsOwnedBuffer();
        RegisterComponents();
    }

    public override Tensor forward(Tensor input) => input.clamp(lower, upper);

    public override Saturation ToLayer() => new(lower.ToVector(), upper.ToVector());
}
