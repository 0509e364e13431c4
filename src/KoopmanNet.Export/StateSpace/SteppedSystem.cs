using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Export;

/// <summary>
/// A way of forecasting with a model, as a system x' = f(x, u), y = h(x, u) that does not change in time.
/// </summary>
internal abstract class SteppedSystem
{
    /// <summary>Refuses a model that cannot be exported.</summary>
    protected SteppedSystem(ModelParts model)
    {
        _ = new ModelOperations(model);
        Model = model;
    }

    public ModelParts Model { get; }

    /// <summary>Whether the encoder, the step and the decoder are all affine.</summary>
    public bool HasAffineModel => Model.Encoder.IsAffine && Model.Dynamics.Gain is null && Model.Decoder.IsAffine;

    /// <summary>Whether f and h are affine, so that the matrices are the same at every point.</summary>
    public abstract bool IsLinear { get; }

    /// <summary>The x of a model's state, whose newest row has these inputs.</summary>
    public abstract double[] StateOf(double[] history, double[] input);

    /// <summary>
    /// The derivative of that by what the encoder reads, or null where it is not the same everywhere.
    /// </summary>
    public abstract Mat<double>? SlopeOfState();

    public abstract LinearSystem Linearize(double[] state, double[] input);
}
