using System.Numerics;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// The sizes of an autoencoder, and the order of its parameters: the encoder's matrices, the decoder's, the Koopman
/// layer's D, and those of the input gain M if there is one. On scaled data, the latent state steps by
/// <code>y' = y + (Dᵀ · [y; 1; u] + M(y, u) · u) / τ</code>
/// where τ is a time scale in steps for each coordinate. It gives a change in D or M the same effect on a forecast at
/// any sampling rate.
/// </summary>
internal sealed class Architecture
{
    // A product costs two operations for each weight, and the backward pass takes two more products.
    private const double FlopsPerWeight = 6;

    public Architecture(
        int features,
        int targets,
        int inputs,
        int latent,
        int[] hidden,
        Activation activation,
        int horizon,
        InputEffect inputEffect = InputEffect.Linear,
        bool feedthrough = false,
        double[]? timeScales = null
    )
    {
        Inputs = inputs;
        Latent = latent;
        Activation = activation;
        Horizon = horizon;
        Feedthrough = feedthrough;
        TimeScales = timeScales ?? [.. Enumerable.Repeat<double>(horizon, latent)];
        StepScale = [.. TimeScales.Select(steps => 1 / steps)];

        Encoder = new(features, hidden, latent, First: 0);
        Decoder = new(latent + DirectInputs, [.. Enumerable.Reverse(hidden)], targets, Encoder.Last + 1);
        Gain = inputEffect switch
        {
            InputEffect.Bilinear => new(latent, [], latent * inputs, Transition + 1),
            InputEffect.Neural => new(latent + inputs, hidden, latent * inputs, Transition + 1),
            _ => null,
        };
        Shapes = [.. Encoder.Shapes, .. Decoder.Shapes, (latent + 1 + inputs, latent), .. Gain?.Shapes ?? []];
    }

    public NetworkShape Encoder { get; }

    /// <summary>Reads y, or [y; u] with feedthrough.</summary>
    public NetworkShape Decoder { get; }

    /// <summary>Reads y if it is bilinear, or else [y; u]. Entry (i, j) of M is its output j · latent + i.</summary>
    public NetworkShape? Gain { get; }

    public NetworkShape[] Networks => Gain is null ? [Encoder, Decoder] : [Encoder, Decoder, Gain];

    /// <summary>The number of D among the parameters.</summary>
    public int Transition => Decoder.Last + 1;

    public int Inputs { get; }

    public int Latent { get; }

    public Activation Activation { get; }

    public int Horizon { get; }

    public bool Feedthrough { get; }

    /// <summary>How many of a row's own inputs the decoder reads: all or none.</summary>
    public int DirectInputs => Feedthrough ? Inputs : 0;

    /// <summary>τ, for each latent coordinate.</summary>
    public double[] TimeScales { get; }

    /// <summary>1 / τ.</summary>
    public double[] StepScale { get; }

    public (int Rows, int Cols)[] Shapes { get; }

    /// <summary>The fewest operations in the matrix products of one window's losses and gradients.</summary>
    public double FlopsPerWindow(int samples, bool predictionOnly = false)
    {
        int encodings = predictionOnly ? 1 : samples + 1;
        int decodings = predictionOnly ? samples : (2 * samples) + 1;
        int transitions = Inputs > 0 ? Horizon : samples;
        double stepWeights = ((double)Shapes[Transition].Rows * Latent) + (Gain?.Weights ?? 0);
        double weights = (Encoder.Weights * encodings) + (Decoder.Weights * decodings) + (stepWeights * transitions);
        return FlopsPerWeight * weights;
    }

    /// <summary>The values that a step keeps for its backward pass, if it takes so many windows at once.</summary>
    public long ValuesOfStep(long windows, int samples)
    {
        long perStep = Shapes[Transition..].Sum(matrix => matrix.Rows);
        long perSample = Shapes.Sum(matrix => matrix.Rows);
        return windows * ((Horizon * perStep) + ((Math.Min(samples, Horizon) + 1L) * perSample));
    }

    /// <summary>[K c B]ᵀ = [I; 0; 0] + D / τ, the matrix that takes [y; 1; u] to the next y where M is zero.</summary>
    public void WriteTransition<T>(in Mat<T> d, in Mat<T> transition)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        DivideByTimeScales(d, transition);
        for (int i = 0; i < Latent; i++)
            transition[i, i] += T.One;
    }

    /// <summary>Divides each column by its τ. This also takes the gradient at the transition to that at D.</summary>
    public void DivideByTimeScales<T>(in Mat<T> source, in Mat<T> target)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        for (int i = 0; i < source.Rows; i++)
        {
            for (int j = 0; j < Latent; j++)
                target[i, j] = source[i, j] * T.CreateTruncating(StepScale[j]);
        }
    }
}
