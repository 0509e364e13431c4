using TorchSharp.Modules;
using static TorchSharp.torch;

namespace KoopmanNet.Training;

/// <summary>What a <see cref="KoopmanLayer"/> holds: y' = y + s · (W y + b + V ũ + G(y, u) ũ).</summary>
/// <param name="Weight">W, [latent, latent].</param>
/// <param name="Bias">b, [latent], or null for a model that has no constant coordinate to carry it.</param>
/// <param name="InputWeight">V, [latent, inputs], or null without inputs.</param>
/// <param name="StepScale">s, [latent].</param>
/// <param name="InputScaling">Takes u to ũ, or is null where they are the same.</param>
/// <param name="Gain">Gives G column after column, or is null where the effect is linear.</param>
/// <param name="InputEffect">A bilinear gain reads y, and a neural one [y; u].</param>
internal sealed record KoopmanLayerParts(
    Parameter Weight,
    Parameter? Bias,
    Parameter? InputWeight,
    Tensor StepScale,
    ScalingModule? InputScaling,
    PipelineModule? Gain,
    InputEffect InputEffect
);
