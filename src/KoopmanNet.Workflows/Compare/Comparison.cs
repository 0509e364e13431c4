using KoopmanNet.Analysis;
using KoopmanNet.Training;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Reliability;
using KoopmanNet.Workflows.Report;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Compare;

/// <summary>Candidates that are fitted on one split and scored on the same windows, as far as they have come.</summary>
internal sealed class Comparison(ComparisonPlan plan)
{
    private readonly List<Candidate> candidates = [.. plan.Candidates];
    private readonly Dataset dataset = Dataset.Of(plan.Data);

    /// <summary>The settings, with the windows that all the candidates so far can forecast.</summary>
    public RunConfig Config { get; private set; } = plan.Config;

    public DataSplit Data => plan.Data;

    /// <summary>By which errors in different units are weighed together.</summary>
    public ChannelScales Scales => dataset.Training.Scales;

    /// <summary>In the order of fitting.</summary>
    public IReadOnlyList<Candidate> Candidates => candidates;

    /// <summary>Best first, then those that diverged, failed or were skipped. The test data has no say.</summary>
    public IReadOnlyList<Candidate> Ranked =>
        [
            .. candidates
                .OrderBy(candidate => candidate.IsUsable ? CandidateStatus.Ok : candidate.Status)
                // Where all that is left is rounding, the units do not matter.
                .ThenBy(candidate => Math.Max(candidate.Error, ChannelScales.RoundingNmse))
                .ThenBy(candidate => candidate.Ranking is { Mse: >= 0 and var mse } ? mse : double.PositiveInfinity)
                .ThenBy(candidate => candidate.Size),
        ];

    /// <summary>What the ranking is on.</summary>
    public string RankedOn => Data.Validation is null ? "training" : "validation";

    public Trajectories RankingData => Data.Validation ?? Data.Train;

    public EvaluationOptions RankingOptions =>
        Data.Validation is null ? Config.Evaluation.ForTraining(Data.Train) : Config.Evaluation.ToOptions();

    /// <summary>On the data that the ranking is on. It is known once a candidate has been fitted.</summary>
    public Floor? Floor { get; private set; }

    /// <summary>The same forecast on the test data.</summary>
    public Floor? TestFloor { get; private set; }

    /// <summary>The floor's NMSE.</summary>
    public double FloorError => Scales.Nmse(Floor!.Scores);

    /// <summary>Whether the channels are weighed, so that the order need not be that of the mse.</summary>
    public bool WeighsChannels => Scales.Quantities.Count > 1;

    /// <summary>The data that the report shows and the best model is examined on, once a model is fitted.</summary>
    public ReportData ReportDataFor(KoopmanModel model) =>
        new(Data, Config.Evaluation, model) { Scales = Scales, Floor = TestFloor ?? Floor! };

    /// <summary>The warning, if it is due, that a model magnifies noise in its start.</summary>
    public string? StartWarningOf(Fit fit) =>
        StartWarning.Of(fit, dataset, ReportDataFor(fit.Model), CancellationToken.None);

    /// <summary>Fits, scores and saves one candidate. A failure is the candidate's own, and the others go on.</summary>
    /// <returns>False if the fit was cancelled before it had a model.</returns>
    public bool TryFit(int index, FitContext context, Action<Candidate> save)
    {
        var candidate = candidates[index];
        if (candidate.Status == CandidateStatus.Failed)
            return true;
        try
        {
            var fit = Fitter.Fit(candidate.Config with { Evaluation = Config.Evaluation }, dataset, context);
            if (fit.Config.Model.History > Config.Evaluation.History)
                LengthenHistory(fit, save);
            var scored = Score(candidate, Trust.AddTo(fit, dataset));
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

    /// <summary>
    /// Delays that were chosen automatically may reach further back than any before them. The windows then start later,
    /// and the earlier candidates are scored again on those.
    /// </summary>
    private void LengthenHistory(Fit longest, Action<Candidate> save)
    {
        Config = Config with { Evaluation = Config.Evaluation with { History = longest.Config.Model.History } };
        Floor = null;
        for (int i = 0; i < candidates.Count; i++)
        {
            if (candidates[i].Fit is not { } fit)
                continue;
            var evaluation = Config.Evaluation.WithChosenReencoding(fit.Model.ReencodeEvery);
            fit = fit with { Config = fit.Config with { Evaluation = evaluation } };
            candidates[i] = Score(candidates[i], fit with { Validation = fit.Score(Data.Validation) });
            save(candidates[i]);
        }
    }

    private Candidate Score(Candidate candidate, Fit fit)
    {
        fit = fit with { Test = fit.Score(Data.Test) };
        var ranking = fit.Validation ?? Evaluator.Score(fit.Model, RankingData, RankingOptions);
        if (Floor is null)
        {
            Floor = Floor.Of(fit.Model, RankingData, RankingOptions, Scales);
            TestFloor = Data.Test is null ? null : Floor.On(fit.Model, Data.Test, Config.Evaluation.ToOptions());
        }
        return candidate with
        {
            Status = StatusOf(fit, ranking),
            Fit = fit,
            Ranking = ranking,
            Error = Scales.Nmse(ranking),
        };
    }
}
