namespace KoopmanNet.Workflows.Compare;

/// <summary>The scores of forecasts that repeat their first state, which any useful model beats.</summary>
/// <param name="Ranking">On the data that candidates are ranked on.</param>
/// <param name="Test">On the test data.</param>
internal sealed record Floor(Scores Ranking, Scores? Test)
{
    public const string Name = "repeat the first state";

    /// <summary>The error that candidates are ranked against.</summary>
    public double Error => Ranking.Mse;

    /// <summary>By more than a hundredth, since a model that repeats its state ties only to rounding.</summary>
    public static bool IsBeaten(Scores floor, Scores by) => by.Mse < 0.99 * floor.Mse;

    /// <summary>On the windows that a model is scored on.</summary>
    public static Scores Score(KoopmanModel model, Trajectories data, EvaluationOptions options) =>
        Evaluator.Floor(model, data, options);
}
