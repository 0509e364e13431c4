namespace KoopmanNet;

/// <summary>
/// The errors of decoded forecasts, in the data's own units. They are not finite where a forecast diverged.
/// </summary>
public sealed class Scores
{
    internal Scores() { }

    /// <summary>The mean squared error over windows, steps and channels.</summary>
    public double Mse { get; internal init; }

    /// <summary>The length of the error over the length of the truth.</summary>
    public double RelativeL2 { get; internal init; }

    /// <summary>The mean of |error| / |truth| in percent, zeros left out.</summary>
    public double Anae { get; internal init; }

    /// <summary>The root mean squared error of each channel.</summary>
    public IReadOnlyList<double> Rmse { get; internal init; } = [];

    /// <summary>
    /// The fit of each channel in percent, 100 · (1 − ‖error‖ / ‖truth − its mean‖): 100 is exact, and 0 is no better
    /// than the mean. It is NaN where the truth is constant.
    /// </summary>
    public IReadOnlyList<double> Fit { get; internal init; } = [];

    /// <summary>
    /// The mean squared error at each step, over the forecasts that reach it, or at each single state.
    /// </summary>
    public IReadOnlyList<double> MseByStep { get; internal init; } = [];

    /// <summary>How many forecasts were scored.</summary>
    public long Windows { get; internal init; }

    /// <summary>What the scores leave out.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];
}
