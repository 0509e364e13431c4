using KoopmanNet.Fitting;
using KoopmanNet.Models;
using KoopmanNet.Numerics;
using static TorchSharp.torch;

namespace KoopmanNet.Training;

/// <summary>Copies a model into modules. <see cref="ModulesToModel"/> is the inverse.</summary>
internal static class ModelToModules
{
    /// <summary>
    /// A K that is nearly the identity says nothing of the time scale, and must still be able to move.
    /// </summary>
    private const double LeastStepScale = 1e-3;

    /// <summary>The parameters are then those that the trainer starts from.</summary>
    public static KoopmanAutoencoder AtLinearStart(Problem problem)
    {
        var start = problem.Linear.Parameters<double>(problem.Shape, problem.Training);
        var parts = ModelBuilder.Build(problem, start, problem.Warnings).Parts;
        return Copy(parts, problem.Shape.StepScale, problem.Coordinates.InputScaling);
    }

    public static KoopmanAutoencoder Copy(KoopmanModel model, Trajectories? data)
    {
        var parts = model.Parts;
        if (parts.Encoder.Layers.Any(layer => layer is CustomLayer or Bypass { Inner: CustomLayer }))
        {
            throw new KoopmanException(
                "The model's dictionary is your own code, which TorchSharp cannot run. "
                    + "Use a built-in dictionary or a network."
            );
        }
        return Copy(parts, stepScale: null, data is null ? null : InputScalingOf(data, parts));
    }

    private static KoopmanAutoencoder Copy(ModelParts parts, double[]? stepScale, Scaling? inputScaling)
    {
        var origin = new ModelOrigin(parts, ConstantCoordinate.IsIn(parts));
        var model = origin.HasConstantCoordinate
            ? ConstantCoordinate.Remove(parts)
            : new AffineModel(parts.Encoder, parts.Dynamics, Offset: null, parts.Decoder);
        stepScale ??= TypicalStep(model.Dynamics.K);

        using var scope = NewDisposeScope();
        var layer = LayerParts(model, stepScale, StandardInputs(model.Dynamics, inputScaling));

        // As in the trainer: with an eigenvalue at 1, an offset would be a drift without bound.
        if (parts.Method.Stable)
            layer.Bias?.requires_grad = false;
        return new(
            new KoopmanEncoder(PipelineModule.Copy(model.Encoder), model.Encoder.Inputs),
            new KoopmanLayer(layer),
            new KoopmanDecoder(PipelineModule.Copy(model.Decoder), model.Decoder.Inputs),
            origin
        );
    }

    /// <summary>
    /// With ũ = f · (u − centre), the layer's tensors are
    /// <code>W = (K − I) / s    b = (c + B · centre) / s    V = B / (s fᵀ)    G = M / (s fᵀ)</code>
    /// </summary>
    private static KoopmanLayerParts LayerParts(AffineModel model, double[] s, Scaling inputScaling)
    {
        var dynamics = model.Dynamics;
        int latent = dynamics.Side;
        double[] f = inputScaling.Factor;
        var change = dynamics.K.Minus(Mat.Identity(latent));
        var weight = Mat.Build(latent, latent, (i, j) => change[i, j] / s[i]);
        var inputWeight = Mat.Build(latent, dynamics.Inputs, (i, j) => dynamics.B[i, j] / (s[i] * f[j]));

        double[]? bias = null;
        if (model.Offset is { } offset)
        {
            var atCentre = Mat.Column(offset).Minus(dynamics.B * Mat.Column(inputScaling.Before));
            bias = [.. Enumerable.Range(0, latent).Select(i => atCentre[i, 0] / s[i])];
        }

        Pipeline? gain = dynamics.Gain?.Map.WithOutputsTimes([.. f.SelectMany(fj => s.Select(si => 1 / (si * fj)))]);
        if (dynamics.Effect == InputEffect.Bilinear)
            gain = gain!.WithInputs([.. Enumerable.Range(0, latent)]);

        bool hasInputs = dynamics.Inputs > 0;
        return new(
            Tensors.From(weight).AsOwnedParameter(),
            bias is null ? null : Tensors.From(bias).AsOwnedParameter(),
            hasInputs ? Tensors.From(inputWeight).AsOwnedParameter() : null,
            Tensors.From(s).AsOwnedBuffer(),
            hasInputs ? new ScalingModule(inputScaling) : null,
            gain is null ? null : PipelineModule.Copy(gain),
            dynamics.Effect
        );
    }

    /// <summary>
    /// A model does not keep its step scale. The root mean square of the rows of K − I stands in for it.
    /// </summary>
    private static double[] TypicalStep(Mat<double> k)
    {
        double step = k.Minus(Mat.Identity(k.Rows)).Norm() / Math.Sqrt(k.Rows);
        return [.. Enumerable.Repeat(Math.Clamp(step, LeastStepScale, 1), k.Rows)];
    }

    /// <summary>ũ = f · (u − centre). A gain fixes the centre, since K holds there and nowhere else.</summary>
    private static Scaling StandardInputs(Dynamics dynamics, Scaling? measured)
    {
        double[] zeros = new double[dynamics.Inputs];
        double[] shift = dynamics.Gain?.Centre.Select(centre => -centre).ToArray() ?? measured?.Before ?? zeros;

        // An input that never varied, or was not measured, keeps its units.
        double[] factor = [.. (measured?.Factor ?? zeros).Select(f => f == 0 ? 1 : f)];
        return new(shift, factor, zeros);
    }

    private static Scaling? InputScalingOf(Trajectories data, ModelParts parts)
    {
        data.RequireColumns(parts.Columns);
        if (parts.Dynamics.Inputs == 0)
            return null;
        return Moments.OfInputs(PairSource.Of(data.AtStep(parts.Dt), parts.Layout)).StandardiseOrZero();
    }
}
