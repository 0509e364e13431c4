namespace KoopmanNet.Training;

/// <summary>The three mean squared errors of an autoencoder, unweighted, on centred and scaled data.</summary>
/// <param name="Reconstruction">The decoded encoding of a state against the state.</param>
/// <param name="Linearity">The latent forecast against the encoding of the true state.</param>
/// <param name="Prediction">The decoded forecast against the true state.</param>
public readonly record struct Losses(double Reconstruction, double Linearity, double Prediction)
{
    internal double Sum => Reconstruction + Linearity + Prediction;

    /// <summary>
    /// Of the losses' weights: whether only the prediction counts, so that only a window's start is encoded.
    /// </summary>
    internal bool IsPredictionOnly => Reconstruction == 0 && Linearity == 0;

    internal Losses Plus(Losses other, double factor = 1) =>
        new(
            Reconstruction + (factor * other.Reconstruction),
            Linearity + (factor * other.Linearity),
            Prediction + (factor * other.Prediction)
        );
}
