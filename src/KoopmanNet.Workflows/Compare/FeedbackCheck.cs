namespace KoopmanNet.Workflows.Compare;

/// <summary>
/// Notices an unstable linear plant that was logged under feedback. Its right model multiplies the noise in every
/// forecast, since the logged inputs no longer correct it, and so loses to wrong models that decay. One step ahead,
/// where nothing has had time to grow, no model does much better.
/// </summary>
internal static class FeedbackCheck
{
    // How much the linear model must grow over a scored forecast, for that growth to be what it loses by.
    private const double MinGrowth = 10;

    // Its one-step error, as a share of the floor's, below which it explains the data.
    private const double MaxShareOfFloor = 0.1;

    /// <summary>A sentence that says so, or null.</summary>
    public static string? Sentence(Comparison comparison, Candidate best)
    {
        bool hasInputs = comparison.Data.Train.Columns.Inputs.Count > 0;
        var linear = comparison.Candidates.FirstOrDefault(one => one is { Kind: ObservableKind.Linear, Fit: not null });
        if (!hasInputs || linear is null)
            return null;

        var model = linear.Fit!.Model;
        double modulus = model.Spectrum.Eigenvalues[0].Modulus;
        if (Math.Pow(modulus, linear.Ranking!.MseByStep.Count) < MinGrowth)
            return null;

        var oneStep = comparison.RankingOptions with { Mode = EvaluationMode.Trajectories, Horizon = 1 };
        double error = comparison.Scales.Nmse(Evaluator.Score(model, comparison.RankingData, oneStep));
        double bestError = comparison.Scales.Nmse(Evaluator.Score(best.Fit!.Model, comparison.RankingData, oneStep));
        double floor = comparison.Scales.Nmse(Evaluator.Floor(model, comparison.RankingData, oneStep));
        if (error > Verdict.CloseWithin * bestError || error > MaxShareOfFloor * floor)
            return null;
        return $"The linear model suffices: one step ahead, {linear.Name} is about as accurate as any. "
            + "It has an eigenvalue "
            + $"of modulus {modulus:G4}, so the plant seems to be unstable and logged under feedback. No forecast from "
            + "the logged inputs alone can then stay on the data. Rank on a few steps, as with evaluation.horizon: 5 "
            + "in the mode trajectories.";
    }
}
