using KoopmanNet.Models;
using static TorchSharp.torch;

namespace KoopmanNet.Training;

/// <summary>[x; p] → [inner(x); p], where p is the last <see cref="passed"/> numbers.</summary>
internal sealed class BypassModule : LayerModule
{
    private readonly LayerModule inner;
    private readonly int passed;

    public BypassModule(LayerModule inner, int passed)
        : base(nameof(BypassModule))
    {
        this.inner = inner;
        this.passed = passed;
        RegisterComponents();
    }

    public override Tensor forward(Tensor input)
    {
        long lifted = input.size(-1) - passed;
        return cat([inner.call(input.narrow(-1, 0, lifted)), input.narrow(-1, lifted, passed)], -1);
    }

    public override Bypass ToLayer() => new(inner.ToLayer(), passed);
}
