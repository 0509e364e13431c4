using System.Numerics;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// The sizes of an autoencoder, and the order of its parameters: the encoder's matrices, the decoder's, and last the
/// Koopman layer's D. That layer steps y to y + Dᵀ·[y; 1; u] / horizon, so a change in D has the same effect on a
/// forecast at any sampling rate.
/// </summary>
internal sealed class Architecture
{
    public Architecture(
        int features,
        int targets,
        int inputs,
        int latent,
        int[] hidden,
        Activation activation,
        int horizon
    )
    {
        (Inputs, Latent, Activation, Horizon) = (inputs, latent, activation, horizon);
        Encoder = new(features, hidden, latent, 0);
        Decoder = new(latent, [.. Enumerable.Reverse(hidden)], targets, Encoder.Last + 1);
        Shapes = [.. Encoder.Shapes, .. Decoder.Shapes, (latent + 1 + inputs, latent)];
    }

    public NetworkShape Encoder { get; }

    public NetworkShape Decoder { get; }

    public int Inputs { get; }

    public int Latent { get; }

    public Activation Activation { get; }

    public int Horizon { get; }

    public (int Rows, int Cols)[] Shapes { get; }

    /// <summary>The fewest operations in the matrix products of one window's losses and gradients.</summary>
    public double FlopsPerWindow(int samples) =>
        6
        * (
            (Weights(Encoder.Shapes) * (samples + 1))
            + (Weights(Decoder.Shapes) * ((2 * samples) + 1))
            + (Weights(Shapes[^1..]) * (Inputs > 0 ? Horizon : samples))
        );

    /// <summary>Writes [K c B]ᵀ, the matrix that takes [y; 1; u] to the next y.</summary>
    public void Transition<T>(in Mat<T> d, in Mat<T> transition)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Blas.Scale(transition.Flat(0, d.Rows), d.Flat(0, d.Rows), T.One / T.CreateTruncating(Horizon));
        for (int i = 0; i < Latent; i++)
            transition[i, i] += T.One;
    }

    private static double Weights(IEnumerable<(int Rows, int Cols)> shapes) =>
        shapes.Sum(shape => (double)shape.Rows * shape.Cols);
}
