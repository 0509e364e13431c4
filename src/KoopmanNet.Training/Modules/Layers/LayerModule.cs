using KoopmanNet.Models;
using static TorchSharp.torch;

namespace KoopmanNet.Training;

/// <summary>
/// A model's <see cref="Layer"/> as a TorchSharp module. It maps the last axis of a tensor, and leaves its
/// intermediate tensors to the caller's dispose scope.
/// </summary>
internal abstract class LayerModule(string name) : nn.Module<Tensor, Tensor>(name)
{
    /// <summary>The layer with the module's current values, in float64.</summary>
    public abstract Layer ToLayer();
}
