namespace KoopmanNet.Training;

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
