using KoopmanNet.Fitting;
using KoopmanNet.Numerics;
using TorchSharp.Modules;
using TorchSharp.Utils;
using static TorchSharp.torch;

namespace KoopmanNet.Training;

/// <summary>
/// The dynamics of a <see cref="KoopmanAutoencoder"/>: y' = K y + c + B u + M(y, u) (u − centre). It learns them as
/// <code>y' = y + s · (W y + b + V ũ + G(y, u) ũ)</code>
/// where ũ is the centred and scaled input. The fixed step scale s is the typical change of each coordinate in a step,
/// so that one learning rate suits any sampling rate. W is the parameter "weight", b is "bias", V is "input_weight",
/// and G is the module "gain".
/// </summary>
public sealed class KoopmanLayer : nn.Module<Tensor, Tensor?, Tensor>
{
    private readonly Parameter weight;
    private readonly Parameter? bias;

    [ComponentName(Name = "input_weight")]
    private readonly Parameter? inputWeight;

    [ComponentName(Name = "step_scale")]
    private readonly Tensor stepScale;

    /// <summary>Takes u to ũ. It is null where there are no inputs, or where they come scaled.</summary>
    [ComponentName(Name = "input_scaling")]
    private readonly ScalingModule? inputScaling;

    /// <summary>Gives G column after column, from y if the effect is bilinear and else from [y; u].</summary>
    private readonly PipelineModule? gain;

    internal KoopmanLayer(KoopmanLayerParts parts)
        : base(nameof(KoopmanLayer))
    {
        weight = parts.Weight;
        bias = parts.Bias;
        inputWeight = parts.InputWeight;
        stepScale = parts.StepScale;
        inputScaling = parts.InputScaling;
        gain = parts.Gain;
        InputEffect = parts.InputEffect;
        Latent = (int)weight.size(0);
        Inputs = (int)(inputWeight?.size(1) ?? 0);
        RegisterComponents();
    }

    /// <summary>The size of y. A network's constant coordinate is not part of it: the offset c does its work.</summary>
    public int Latent { get; }

    /// <summary>The number of control inputs.</summary>
    public int Inputs { get; }

    /// <summary>The form of M.</summary>
    public InputEffect InputEffect { get; }

    /// <summary>The layer's tensors as they are now, since a move to another device or type replaces them.</summary>
    internal KoopmanLayerParts Parts => new(weight, bias, inputWeight, stepScale, inputScaling, gain, InputEffect);

    /// <summary>K, [latent, latent]. Gradients flow through it, so a loss may use it.</summary>
    public Tensor GetK()
    {
        using var scope = NewDisposeScope();
        var identity = eye(Latent, dtype: weight.dtype, device: weight.device);
        return (identity + ScaleRows(weight)).MoveToOuterDisposeScope();
    }

    /// <summary>B, [latent, inputs], for inputs in the data's own units. Gradients flow through it.</summary>
    public Tensor GetB()
    {
        using var scope = NewDisposeScope();
        if (inputWeight is null)
            return weight.new_zeros([Latent, 0]).MoveToOuterDisposeScope();
        var b = ScaleRows(inputWeight);
        return (inputScaling is null ? b : b * inputScaling.Factor).MoveToOuterDisposeScope();
    }

    /// <summary>Takes one step.</summary>
    /// <param name="input1">y, [batch, latent].</param>
    /// <param name="input2">u, [batch, inputs] in the data's own units, or null for a model without inputs.</param>
    /// <returns>The next y, [batch, latent].</returns>
    public override Tensor forward(Tensor input1, Tensor? input2 = null)
    {
        if (input2 is not null && input2.dim() != 2)
        {
            throw new KoopmanException(
                $"The inputs of a step have the shape {Tensors.ShapeText(input2)}, but must be [batch, {Inputs}]."
            );
        }
        using var scope = NewDisposeScope();
        return Rollout(input1, 1, input2?.unsqueeze(1)).squeeze(1).MoveToOuterDisposeScope();
    }

    /// <summary>Takes many steps, faster than a loop over <see cref="forward"/>.</summary>
    /// <param name="latent">y at step 0, [batch, latent].</param>
    /// <param name="steps">How many steps to take.</param>
    /// <param name="inputs">[batch, steps, inputs], for a model with inputs. Further rows are ignored.</param>
    /// <returns>y at steps 1 to <paramref name="steps"/>, [batch, steps, latent].</returns>
    public Tensor Rollout(Tensor latent, int steps, Tensor? inputs = null)
    {
        Tensors.RequireWidth(latent, Latent, "The Koopman layer", "a latent state");
        if (latent.dim() != 2)
        {
            throw new KoopmanException(
                $"The latent states have the shape {Tensors.ShapeText(latent)}, but must be [batch, {Latent}]."
            );
        }
        RequireInputs(inputs, latent.size(0), steps, rows: steps);
        using var scope = NewDisposeScope();
        return Advance(latent, inputs, [.. Enumerable.Range(1, steps)]).transpose(0, 1).MoveToOuterDisposeScope();
    }

    /// <summary>
    /// Pulls every eigenvalue of K that is outside the unit circle onto it. Calling it after each step of an optimiser
    /// keeps a training stable. A K that is stable, or is not finite, stays as it is.
    /// </summary>
    public void ProjectToStable()
    {
        using var scope = NewDisposeScope();
        using var noGradients = no_grad();
        var k = GetK().ToMat();
        if (!k.IsFinite() || Stabiliser.Project(k) is not { } stable)
            return;
        var change = stable.Minus(Mat.Identity(Latent));
        double[] scale = stepScale.ToVector();
        weight.copy_(Tensors.From(Mat.Build(Latent, Latent, (i, j) => change[i, j] / scale[i])));
    }

    /// <summary>Refuses inputs that are not [batch, at least so many rows, inputs].</summary>
    internal void RequireInputs(Tensor? inputs, long batch, int steps, int rows)
    {
        if (steps < 1)
            throw new KoopmanException($"There are {steps} steps, but there must be at least 1.");
        if (Inputs == 0)
        {
            if (inputs is not null && inputs.numel() > 0)
                throw new KoopmanException("The model has no control inputs. Give it none.");
            return;
        }
        bool fits =
            inputs?.shape is [var count, var length, var width] && count == batch && length >= rows && width == Inputs;
        if (!fits)
        {
            string given = inputs is null ? "there are none" : $"they are {Tensors.ShapeText(inputs)}";
            throw new KoopmanException(
                $"For {steps} steps the inputs must have the shape [{batch}, {rows}, {Inputs}], but {given}."
            );
        }
    }

    /// <summary>y at some rising steps from 1 on, [steps, batch, latent]. Inputs are [batch, rows, inputs].</summary>
    internal Tensor Advance(Tensor start, Tensor? inputs, int[] steps)
    {
        if (inputWeight is null)
            return new LinearRecurrence(GetK(), Offset(), B: null).Advance(start, inputs: null, steps);

        var used = inputs!.narrow(1, 0, steps[^1]);
        var scaled = inputScaling?.call(used) ?? used;
        var linear = new LinearRecurrence(GetK(), Offset(), ScaleRows(inputWeight));
        return gain is null ? linear.Advance(start, scaled, steps) : StepByStep(linear, start, used, scaled, steps);
    }

    /// <summary>The offset where ũ is zero.</summary>
    private Tensor Offset()
    {
        if (bias is not null)
            return stepScale * bias;
        if (inputWeight is null || inputScaling is null)
            return zeros_like(stepScale);

        // Without a constant coordinate the model has no offset where u is zero, so it is B · centre here.
        var scaledZero = inputScaling.call(zeros_like(inputScaling.Factor));
        return -ScaleRows(inputWeight).mv(scaledZero);
    }

    /// <summary>With a gain, each step needs the one before it.</summary>
    private Tensor StepByStep(LinearRecurrence linear, Tensor start, Tensor inputs, Tensor scaled, int[] steps)
    {
        // What does not depend on y is computed for all steps at once: c + B ũ, and s · ũⱼ for each column j of G.
        var drives = linear.Drive(scaled).unbind(1);
        var columnWeights = (scaled.unsqueeze(-1) * stepScale).unbind(1);
        var inputRows = InputEffect == InputEffect.Neural ? inputs.unbind(1) : null;
        var kTransposed = linear.K.t();

        List<Tensor> wanted = [];
        var y = start;
        for (int t = 0; t < steps[^1]; t++)
        {
            var gainInput = inputRows is null ? y : cat([y, inputRows[t]], 1);
            var columns = gain!.call(gainInput).view(-1, Inputs, Latent);
            y = drives[t].addmm(y, kTransposed) + (columns * columnWeights[t]).sum(1);
            if (t + 1 == steps[wanted.Count])
                wanted.Add(y);
        }
        return stack(wanted);
    }

    /// <summary>diag(s) · matrix.</summary>
    private Tensor ScaleRows(Tensor matrix) => stepScale.unsqueeze(1) * matrix;
}
