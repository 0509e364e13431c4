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

/// <summary>The model at one validation: a row of the history.</summary>
/// <param name="Step">The number of steps taken. Step 0 is the linear model.</param>
/// <param name="Seconds">The training time so far, with that of any run that this one resumes.</param>
/// <param name="LearningRate">The rate of the last step.</param>
/// <param name="Train">The losses on a fixed sample of the training data.</param>
/// <param name="Validation">The losses on a fixed sample of the validation data, if there is any.</param>
/// <param name="Mse">
/// The forecast's error in the data's units, on the validation data or else the training data. The best step is chosen
/// on the same forecasts, with each channel's error taken as a share of its deviation.
/// </param>
public sealed record HistoryEntry(
    int Step,
    double Seconds,
    double LearningRate,
    Losses Train,
    Losses? Validation,
    double Mse
);

/// <summary>
/// Where a training stands. It is reported at the start, after each validation, and a few times a second between.
/// </summary>
public sealed class TrainingProgress
{
    internal TrainingProgress(int step, int steps, TrainingEngine engine, HistoryEntry latest, HistoryEntry best) =>
        (Step, Steps, Engine, Latest, Best) = (step, steps, engine, latest, best);

    /// <summary>The number of steps taken.</summary>
    public int Step { get; }

    /// <summary>The number of steps planned.</summary>
    public int Steps { get; }

    /// <summary>The engine at work, never <see cref="TrainingEngine.Auto"/>.</summary>
    public TrainingEngine Engine { get; }

    /// <summary>The last validation, which is new if its step is <see cref="Step"/>.</summary>
    public HistoryEntry Latest { get; }

    /// <summary>The best validation so far.</summary>
    public HistoryEntry Best { get; }
}
