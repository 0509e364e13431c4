using System.Diagnostics;
using KoopmanNet.Analysis;
using KoopmanNet.Fitting;
using KoopmanNet.Training;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Compare;

/// <summary>Candidates that are fitted on one split, and scored on the same windows of it.</summary>
internal sealed class Comparison
{
    // A forecast this many times the size of the data has diverged, though it has not yet overflowed.
    private const double DivergedAbove = 100;

    private readonly List<Candidate> candidates;

    /// <summary>Loads the data, and settles the candidates and the windows. Nothing is fitted yet.</summary>
    public Comparison(RunConfig config, Action<IEnumerable<string>> warn)
    {
        KoopmanException.Require(
            config.Data.Stream != true,
            "data.stream",
            "A comparison holds its data in memory. Remove stream, and compare on a part of the data; or fit each model to all of it with koopman train."
        );
        bool holdsOut = config.Data is { Validation: null, Test: not null, Split: null, System: null };
        if (holdsOut)
            config = config with { Data = config.Data with { Split = SplitSetting.Usual with { Test = 0 } } };
        var listed = config.Compare is { Count: > 0 } ? Candidate.Of(config) : null;
        Data = DataLoader.Load(
            config.Data,
            listed?.Min(candidate => candidate.Config.Model.Delays) ?? config.Model.Delays
        );
        warn(Data.Warnings);
        if (Data.Validation is null)
            warn([
                "There is no validation data, so the candidates are ranked on the training data, which favours the large ones. Give data.validation, "
                    + "or a data.split that holds some out.",
            ]);
        else if (holdsOut)
            warn(["There is no validation file, so a tenth of the training data is held out to rank the candidates."]);
        if (listed is null)
        {
            PairSource.RequireDelays(config.Model.Delays, Data.Train.Columns.States.Count);
            config = config with { Compare = DefaultCandidates.For(config.Model, Data) };
        }

        // One candidate that the data is too short for must not stop the others. If it is too short for all, that is the user's error.
        KoopmanException? refusal = null;
        candidates =
        [
            .. (listed ?? Candidate.Of(config))
                .Select(Resolve)
                .OrderBy(candidate => candidate.Kind == ObservableKind.Neural),
        ];
        RunConfig[] viable =
        [
            .. candidates.Where(candidate => candidate.Status != Status.Failed).Select(candidate => candidate.Config),
        ];
        if (viable.Length == 0)
            throw refusal!;
        Config = config with
        {
            Evaluation = config.Evaluation with
            {
                Horizon = viable.Min(c => c.Evaluation.Horizon),
                History = viable.Max(c => c.Model.Delays),
            },
        };

        Candidate Resolve(Candidate candidate)
        {
            try
            {
                return candidate with { Config = Fitter.Resolve(candidate.Config, Data) };
            }
            catch (KoopmanException e)
            {
                refusal ??= e;
                return candidate.Failed(e);
            }
        }
    }

    /// <summary>The settings, with the candidates listed and the horizon filled in.</summary>
    public RunConfig Config { get; }

    public DataSplit Data { get; }

    public int Count => candidates.Count;

    /// <summary>What the ranking is on.</summary>
    public string RankedOn => Data.Validation is null ? "training" : "validation";

    /// <summary>Best first, then those that diverged, failed or were skipped. The test data has no say.</summary>
    public IReadOnlyList<Candidate> Ranked =>
        [
            .. candidates
                .OrderBy(c =>
                    c.IsUsable ? 0
                    : c.Status == Status.Skipped ? int.MaxValue
                    : (int)c.Status
                )
                .ThenBy(c => c.Ranking?.Mse is { } mse && !double.IsNaN(mse) ? mse : double.PositiveInfinity)
                .ThenBy(c => c.Fit?.Model.Latent),
        ];

    /// <summary>Known once a candidate has been fitted.</summary>
    public Floor? Floor { get; private set; }

    private EvaluationOptions RankingOptions =>
        Data.Validation is null ? Config.Evaluation.ForTraining(Data.Train) : Config.Evaluation.ToOptions();

    /// <summary>Fits and saves each candidate in turn, the networks last since they take longest, and returns it. It ends early if cancelled.</summary>
    public IEnumerable<Candidate> Run(Func<RunConfig, Fit> fit, Action<Candidate> save, CancellationToken cancellation)
    {
        for (int i = 0; i < candidates.Count && !cancellation.IsCancellationRequested; i++)
        {
            try
            {
                if (candidates[i].Status != Status.Failed)
                {
                    var scored = Score(
                        candidates[i],
                        fit(candidates[i].Config with { Evaluation = Config.Evaluation })
                    );
                    save(scored);
                    candidates[i] = scored;
                }
            }
            catch (Exception e)
            {
                if (e.GetBaseException() is OperationCanceledException)
                    break;
                candidates[i] = candidates[i].Failed(e);
            }
            yield return candidates[i];
        }
        // Last of all, since the code that forecasts is by now compiled in full, for the first candidate as for the others.
        for (int i = 0; i < candidates.Count; i++)
        {
            if (
                candidates[i].Fit?.Model is { } model
                && ScoredWindow.Of(model, Data.Validation ?? Data.Train, RankingOptions).First() is var window
            )
                candidates[i] = candidates[i] with { PredictSeconds = Time(() => window.Forecast(model)) };
        }
    }

    /// <summary>The quickest of some repeats, which leaves out compiling and other programs' work.</summary>
    private static double Time(Action work)
    {
        work();
        double least = double.PositiveInfinity;
        var all = Stopwatch.StartNew();
        for (int i = 0; i < 3 || (i < 200 && all.ElapsedMilliseconds < 10); i++)
        {
            long start = Stopwatch.GetTimestamp();
            work();
            least = Math.Min(least, Stopwatch.GetElapsedTime(start).TotalSeconds);
        }
        return least;
    }

    private Candidate Score(Candidate candidate, Fit fit)
    {
        fit = fit with { Test = fit.Score(Data.Test) };
        var (model, data) = (fit.Model, Data.Validation ?? Data.Train);
        var ranking = fit.Validation ?? Evaluator.Score(model, data, RankingOptions);
        Floor ??= new(
            Floor.Score(model, data, RankingOptions),
            Data.Test is null ? null : Floor.Score(model, Data.Test, Config.Evaluation.ToOptions())
        );
        bool diverged =
            !double.IsFinite(ranking.Mse)
            || ranking.RelativeL2 is > DivergedAbove and < double.PositiveInfinity
            || fit.Training?.StopReason == StopReason.Diverged;
        return candidate with
        {
            Status =
                diverged ? Status.Diverged
                : fit.Training?.StopReason == StopReason.Cancelled ? Status.Interrupted
                : Status.Ok,
            Fit = fit,
            Ranking = ranking,
        };
    }
}
