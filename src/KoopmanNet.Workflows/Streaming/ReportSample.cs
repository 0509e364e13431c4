using KoopmanNet.Workflows.Report;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Streaming;

/// <summary>The data that a fit's report shows: all of it where it is in memory, and else a sample.</summary>
internal static class ReportSample
{
    /// <summary>Every rank calls it together.</summary>
    public static ReportData Of(Dataset data, Fit fit)
    {
        var evaluation = fit.Config.Evaluation;
        if (data.Split is { } split)
            return new(split, evaluation, fit.Model);
        var shownPart = data.Parts.Last().Part;
        if (shownPart is LoadedPart loaded)
            return new(AsSplit(loaded.Data), evaluation, fit.Model);

        var part = (StreamedPart)shownPart;
        var options = evaluation.ToOptions();
        int history = options.HistoryOf(fit.Model.Parts.Layout);
        bool simulates = options.Mode == EvaluationMode.Simulation;
        // The runs that a simulation shows are the longest, or their starts.
        long mostSteps = Math.Max(
            1,
            Math.Min(ReportData.MaxValues, part.Ranks.Broadcast(part.Ranks.Memory) / 512) / part.Width
        );
        int horizon = simulates ? (int)Math.Min(part.MostSteps(history), mostSteps) : options.Horizon!.Value;
        var (windows, floor) = new WindowSample(part, history, horizon).Draw();
        return new(AsSplit(windows), evaluation with { Horizon = windows[0].Length - history - 1 }, fit.Model)
        {
            WholeFloor = simulates ? new StreamedSimulation(part, fit.Model, options).Floor() : floor,
            WholeScores = part == data.Training ? part.Score(fit.Model, options) : null,
        };

        DataSplit AsSplit(Trajectories shown) =>
            new(shown, shownPart == data.Validation ? shown : null, shownPart == data.Test ? shown : null);
    }
}
