using KoopmanNet.Workflows.Automatic;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Compare;

/// <summary>
/// What a comparison will do: its data, its candidates and their common windows. Nothing is fitted yet.
/// </summary>
/// <param name="Config">The settings, with the candidates listed and the horizon filled in.</param>
/// <param name="Data">The one split that all candidates share.</param>
/// <param name="Candidates">In the order of fitting. Those that the data is too short for have already failed.</param>
internal sealed record ComparisonPlan(RunConfig Config, DataSplit Data, IReadOnlyList<Candidate> Candidates)
{
    public static ComparisonPlan For(RunConfig config, Reporter reporter)
    {
        KoopmanException.Require(
            config.Data.Stream != true,
            "data.stream",
            "A comparison holds its data in memory. Remove stream, and compare on a part of the data; "
                + "or fit each model to all of it with koopman train."
        );
        var ranking = SplitForRanking(config);
        if (ranking is not null)
            config = config with { Data = config.Data with { Split = ranking } };

        var listed = config.Compare is { Count: > 0 } ? CandidateList.Of(config) : null;
        int shortestLeadIn = listed?.Min(candidate => DataLoader.LeadIn(candidate.Config)) ?? DataLoader.LeadIn(config);
        var data = DataLoader.Load(config.Data, shortestLeadIn, config.Evaluation.WarmUp);
        reporter.Warn(data.Warnings);
        WarnOfRankingData(data, isHeldOutForRanking: ranking is not null, reporter);
        if (listed is null)
        {
            config = WithoutNeedlessDelays(config, data.Train);
            config = config with { Compare = DefaultCandidates.For(config, data) };
        }

        // Networks take longest, so they come last.
        var inOrder = (listed ?? CandidateList.Of(config)).OrderBy(candidate => candidate.Config.Model.IsTrained);
        Candidate[] candidates = [.. inOrder.Select(candidate => Resolve(candidate, data))];
        return new ComparisonPlan(WithCommonWindows(config, candidates), data, candidates);
    }

    /// <summary>
    /// A split that holds out validation data, where the config has none: it has only a test file, or it leaves a small
    /// plant's choices to cross-validation. Null if the config's own split is to stand.
    /// </summary>
    private static SplitSetting? SplitForRanking(RunConfig config)
    {
        if (config.Data is not { HasValidation: false, System: null } data)
            return null;
        bool hasOnlyTestData = data is { HasTest: true, Split: null };
        bool crossValidates = config.HasAuto && data.Split is { Validation: 0 };
        if (!hasOnlyTestData && !crossValidates)
            return null;
        return SplitSetting.Usual with { Test = data.Split?.Test ?? 0 };
    }

    /// <summary>
    /// A state that is measured in full gets no delays, which leaves polynomials room for high degrees.
    /// </summary>
    private static RunConfig WithoutNeedlessDelays(RunConfig config, Trajectories train)
    {
        bool isOpen = config.IsAuto(AutoKeys.Delays) && Motion.Suits(train);
        bool isNeedless = isOpen && Motion.Of(train, config.Model).IsFullyMeasured;
        return isNeedless ? config with { Auto = config.Auto.Remove(AutoKeys.Delays) } : config;
    }

    private static void WarnOfRankingData(DataSplit data, bool isHeldOutForRanking, Reporter reporter)
    {
        if (data.Validation is null)
        {
            reporter.Warn(
                "There is no validation data, so the candidates are ranked on the training data, which favours the "
                    + "large ones. Give data.validation, or a data.split that holds some out."
            );
        }
        else if (isHeldOutForRanking)
        {
            reporter.Warn(
                "There is no validation file, so a tenth of the training data is held out to rank the candidates."
            );
        }
    }

    /// <summary>One candidate that the data is too short for must not stop the others.</summary>
    private static Candidate Resolve(Candidate candidate, DataSplit data)
    {
        try
        {
            return candidate with { Config = Fitter.Resolve(candidate.Config, data) };
        }
        catch (KoopmanException e)
        {
            return candidate.FailedWith(e);
        }
    }

    /// <summary>Windows that every candidate can forecast: the shortest horizon, after the longest history.</summary>
    private static RunConfig WithCommonWindows(RunConfig config, Candidate[] candidates)
    {
        RunConfig[] viable = [.. candidates.Where(one => one.Fault is null).Select(one => one.Config)];
        if (viable.Length == 0)
            throw candidates[0].Fault!;
        var evaluation = config.Evaluation with
        {
            Horizon = viable.Min(one => one.Evaluation.Horizon),
            History = viable.Max(one => one.Model.History),
        };
        return config with { Evaluation = evaluation };
    }
}
