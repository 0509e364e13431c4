using KoopmanNet.Analysis;
using KoopmanNet.Training;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Compare;

/// <summary>Candidates that are fitted on one split and scored on the same windows of it, as far as they have come.</summary>
internal sealed class Comparison(ComparisonPlan plan)
{
    private readonly List<Candidate> candidates = [.. plan.Candidates];

    public RunConfig Config => plan.Config;

    public DataSplit Data => plan.Data;

    /// <summary>In the order of fitting.</summary>
    public IReadOnlyList<Candidate> Candidates => candidates;

    /// <summary>Best first, then those that diverged, failed or were skipped. The test data has no say.</summary>
    public IReadOnlyList<Candidate> Ranked =>
        [
            .. candidates
                .OrderBy(candidate => candidate.IsUsable ? CandidateStatus.Ok : candidate.Status)
                .ThenBy(candidate => candidate.Error)
                .ThenBy(candidate => candidate.Size),
        ];

    /// <summary>What the ranking is on.</summary>
    public string RankedOn => Data.Validation is null ? "training" : "validation";

    /// <summary>Known once a candidate has been fitted.</summary>
    public Floor? Floor { get; private set; }

    private Trajectories RankingData => Data.Validation ?? Data.Train;

    private EvaluationOptions RankingOptions =>
        Data.Validation is null ? Config.Evaluation.ForTraining(Data.Train) : Config.Evaluation.ToOptions();

    /// <summary>Fits, scores and saves one candidate. A failure is the candidate's own, and the others go on.</summary>
    /// <returns>False if the fit was cancelled before it had a model.</returns>
    public bool TryFit(int index, FitContext context, Action<Candidate> save)
    {
        var candidate = candidates[index];
        if (candidate.Status == CandidateStatus.Failed)
            return true;
        try
        {
            var fit = Fitter.Fit(candidate.Config with { Evaluation = Config.Evaluation }, Data, context);
            var scored = Score(candidate, fit);
            save(scored);
            candidates[index] = scored;
        }
        catch (Exception e) when (e.GetBaseException() is OperationCanceledException)
        {
            return false;
        }
        catch (Exception e)
        {
            candidates[index] = candidate.FailedWith(e);
        }
        return true;
    }

    /// <summary>Call it after the last fit, when the code that forecasts is compiled in full for all alike.</summary>
    public void TimeForecasts()
    {
        for (int i = 0; i < candidates.Count; i++)
        {
            if (candidates[i].Fit?.Model is not { } model)
                continue;
            var window = ScoredWindow.Of(model, RankingData, RankingOptions).First();
            candidates[i] = candidates[i] with { PredictSeconds = Timing.Quickest(() => window.Forecast(model)) };
        }
    }

    private static CandidateStatus StatusOf(Fit fit, Scores ranking)
    {
        if (fit.Diverged || Divergence.IsShownBy(ranking, fit.Model))
            return CandidateStatus.Diverged;
        return fit.Training?.StopReason == StopReason.Cancelled ? CandidateStatus.Interrupted : CandidateStatus.Ok;
    }

    private Candidate Score(Candidate candidate, Fit fit)
    {
        fit = fit with { Test = fit.Score(Data.Test) };
        var ranking = fit.Validation ?? Evaluator.Score(fit.Model, RankingData, RankingOptions);
        Floor ??= new Floor(
            Floor.Score(fit.Model, RankingData, RankingOptions),
            Data.Test is null ? null : Floor.Score(fit.Model, Data.Test, Config.Evaluation.ToOptions())
        );
        return candidate with { Status = StatusOf(fit, ranking), Fit = fit, Ranking = ranking };
    }
}
