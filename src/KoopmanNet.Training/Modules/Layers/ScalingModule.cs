using KoopmanNet.Models;
using static TorchSharp.torch;

namespace KoopmanNet.Training;

/// <summary>y = (x + before) · factor + after, for each feature. It is not trained.</summary>
internal sealed class ScalingModule : LayerModule
{
    private readonly Tensor before;
    private readonly Tensor factor;
    private readonly Tensor after;

    public ScalingModule(Scaling layer)
        : base(nameof(ScalingModule))
    {
        before = Tensors.From(layer.Before).AsOwnedBuffer();
        factor = Tensors.From(layer.Factor).AsOwnedBuffer();
        after = Tensors.From(layer.After).AsOwnedBuffer();
        RegisterComponents();
    }

    public Tensor Factor => factor;

    public override Tensor forward(Tensor input) => ((input + before) * factor) + after;

    public override Scaling ToLayer() => new(before.ToVector(), factor.ToVector(), after.ToVector());
}
