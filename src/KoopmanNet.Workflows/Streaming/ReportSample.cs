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
        var part = data.Parts.Last().Part;
        if (part is LoadedPart loaded)
            return new(AsSplit(loaded.Data), evaluation, fit.Model);

        int history = fit.Model.Parts.Layout.History;
        var (windows, floor) = WindowSample.Draw((StreamedPart)part, history, evaluation.Horizon!.Value);
        return new(AsSplit(windows), evaluation with { Horizon = windows[0].Length - history - 1 }, fit.Model)
        {
            WholeFloor = floor,
            WholeScores = part == data.Training ? part.Score(fit.Model, evaluation.ToOptions()) : null,
        };

        DataSplit AsSplit(Trajectories shown) =>
            new(shown, part == data.Validation ? shown : null, part == data.Test ? shown : null);
    }
}
