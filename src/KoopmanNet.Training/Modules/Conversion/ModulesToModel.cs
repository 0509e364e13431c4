using KoopmanNet.Fitting;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>Copies modules into a model. <see cref="ModelToModules"/> is the inverse.</summary>
internal static class ModulesToModel
{
    /// <summary>A projection that changes K by less than this share only corrects the rounding of float32.</summary>
    private const double RoundingShare = 1e-5;

    public static KoopmanModel Copy(KoopmanAutoencoder modules)
    {
        RequireFinite(modules);
        var origin = modules.Origin;
        var (dynamics, offset) = DynamicsOf(modules.Koopman.Parts);

        List<string> warnings = [.. origin.Parts.Warnings];
        if (origin.Parts.Method.Stable)
            dynamics = dynamics with { K = Stabilised(dynamics.K, warnings) };

        var model = new AffineModel(modules.Encoder.ToPipeline(), dynamics, offset, modules.Decoder.ToPipeline());
        if (origin.HasConstantCoordinate)
            model = ConstantCoordinate.Add(model);
        return new(
            origin.Parts with
            {
                Encoder = model.Encoder,
                Dynamics = model.Dynamics,
                Decoder = model.Decoder,
                Warnings = warnings,

                // These describe the weights from before the training.
                Method = new(DmdSolver.LeastSquares, Ridge: 0, origin.Parts.Method.Stable),
                Ensemble = null,
                Residuals = null,
                Config = null,
            }
        );
    }

    /// <summary>
    /// In float64, whatever the type of the tensors, with ũ = f · (u − centre):
    /// <code>K = I + s W    B = s V fᵀ    c = s b − B · centre    M = s G fᵀ</code>
    /// </summary>
    private static (Dynamics Dynamics, double[]? Offset) DynamicsOf(KoopmanLayerParts layer)
    {
        double[] s = layer.StepScale.ToVector();
        int latent = s.Length;
        var inputScaling = layer.InputScaling?.ToLayer() ?? new([], [], []);
        double[] f = inputScaling.Factor;
        double[] centre = [.. inputScaling.Before.Select(shift => -shift)];

        var weight = layer.Weight.ToMat();
        var inputWeight = layer.InputWeight?.ToMat() ?? new(latent, 0);
        var k = Mat.Build(latent, latent, (i, j) => s[i] * weight[i, j]).Plus(Mat.Identity(latent));
        var b = Mat.Build(latent, f.Length, (i, j) => s[i] * inputWeight[i, j] * f[j]);

        double[]? offset = null;
        if (layer.Bias?.ToVector() is { } bias)
            offset = Mat.Build(latent, 1, (i, _) => s[i] * bias[i]).Minus(b * Mat.Column(centre)).Data;

        var map = layer.Gain?.ToLayer().WithOutputsTimes([.. f.SelectMany(fj => s.Select(si => si * fj))]);
        if (layer.InputEffect == InputEffect.Bilinear)
            map = map!.WithInputs([.. Enumerable.Range(0, latent), .. Enumerable.Repeat(PipelineEdits.New, f.Length)]);
        return (new(k, b, map is null ? null : new InputGain(map, centre)), offset);
    }

    private static Mat<double> Stabilised(Mat<double> k, List<string> warnings)
    {
        if (Stabiliser.Project(k) is not { } stable)
            return k;
        if (stable.Minus(k).Norm() > RoundingShare * k.Norm())
        {
            warnings.Add(
                "The model was asked to be stable, and the trained K was not. Its eigenvalues were pulled onto the "
                    + "unit circle, which changes the forecasts. Call Koopman.ProjectToStable after each step."
            );
        }
        return stable;
    }

    private static void RequireFinite(KoopmanAutoencoder modules)
    {
        foreach (var (name, values) in modules.state_dict())
        {
            if (!values.ToVector().All(double.IsFinite))
            {
                throw new KoopmanException(
                    $"The tensor {name} holds a value that is not finite, so the training has diverged. "
                        + "Train again with a lower learning rate or a shorter horizon."
                );
            }
        }
    }
}
