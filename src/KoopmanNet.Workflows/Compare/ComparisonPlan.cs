using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Compare;

/// <summary>What a comparison will do: its data, its candidates and their common windows. Nothing is fitted yet.</summary>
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
        bool hasOnlyTestData = config.Data is { HasValidation: false, HasTest: true, Split: null, System: null };
        if (hasOnlyTestData)
            config = config with { Data = config.Data with { Split = SplitSetting.Usual with { Test = 0 } } };

        var listed = config.Compare is { Count: > 0 } ? CandidateList.Of(config) : null;
        int shortestLeadIn = listed?.Min(candidate => DataLoader.LeadIn(candidate.Config)) ?? DataLoader.LeadIn(config);
        var data = DataLoader.Load(config.Data, shortestLeadIn, config.Evaluation.WarmUp);
        reporter.Warn(data.Warnings);
        WarnOfRankingData(data, hasOnlyTestData, reporter);
        if (listed is null)
            config = config with { Compare = DefaultCandidates.For(config, data) };

        // Networks take longest, so they come last.
        var inOrder = (listed ?? CandidateList.Of(config)).OrderBy(candidate => candidate.Config.Model.IsTrained);
        Candidate[] candidates = [.. inOrder.Select(candidate => Resolve(candidate, data))];
        return new ComparisonPlan(WithCommonWindows(config, candidates), data, candidates);
    }

    private static void WarnOfRankingData(DataSplit data, bool hasOnlyTestData, Reporter reporter)
    {
        if (data.Validation is null)
        {
            reporter.Warn(
                "There is no validation data, so the candidates are ranked on the training data, which favours the "
                    + "large ones. Give data.validation, or a data.split that holds some out."
            );
        }
        else if (hasOnlyTestData)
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
