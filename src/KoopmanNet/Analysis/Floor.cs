namespace KoopmanNet.Analysis;

/// <summary>A forecast that needs no model, with its scores. Any useful model beats it.</summary>
/// <param name="Scores">On the windows that models are scored on.</param>
/// <param name="Mean">The row that it holds throughout, or null if it repeats each window's first state.</param>
internal sealed record Floor(Scores Scores, double[]? Mean = null)
{
    /// <summary>What a table or a legend calls it.</summary>
    public string Name => Mean is null ? "repeat the first state" : "hold the training mean";

    /// <summary>What a sentence calls it.</summary>
    public string Phrase => Mean is null ? "repeating the first state" : "holding the training mean";

    /// <summary>
    /// Repeats the first state. A plant soon forgets that state, and any constant near its mean would beat it over a
    /// whole run; so for a simulation the floor holds the training mean, if that is better.
    /// </summary>
    public static Floor Of(KoopmanModel model, Trajectories data, EvaluationOptions options, ChannelScales scales)
    {
        var firstState = new Floor(Evaluator.Floor(model, data, options));
        if (options.Mode != EvaluationMode.Simulation)
            return firstState;
        var mean = Holding(scales.Means, model, data, options);
        return scales.Nmse(mean.Scores) < scales.Nmse(firstState.Scores) ? mean : firstState;
    }

    /// <summary>The same forecast, scored on other data.</summary>
    public Floor On(KoopmanModel model, Trajectories data, EvaluationOptions options) =>
        Mean is null ? new Floor(Evaluator.Floor(model, data, options)) : Holding(Mean, model, data, options);

    /// <summary>By more than a hundredth, since a model that repeats its state ties only to rounding.</summary>
    public bool IsBeatenBy(Scores scores, ChannelScales scales) => scales.Nmse(scores) < 0.99 * scales.Nmse(Scores);

    private static Floor Holding(double[] row, KoopmanModel model, Trajectories data, EvaluationOptions options)
    {
        var windows = new WindowSelection(model.Parts, data, options);
        var sums = ErrorSums.Empty(windows.MostSteps, row.Length);
        for (long i = 0; i < windows.Count; i++)
        {
            var window = windows[i];
            sums.AddRepeated(row, window.Truth.Flat(0, window.Steps), model.Parts.Angles);
        }
        return new Floor(sums.ToScores([]), row);
    }
}
