using KoopmanNet.Workflows.Files;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Report;
using KoopmanNet.Workflows.Sweep;

namespace KoopmanNet.Workflows;

/// <summary>The trials of a sweep, and the model of the best.</summary>
public sealed class SweepResult
{
    private readonly SweepPlan plan;
    private readonly IReadOnlyList<RankedTrial> ranking;

    internal SweepResult(
        SweepPlan plan,
        IReadOnlyList<RankedTrial> ranking,
        TrainResult? best,
        IReadOnlyList<string> warnings
    )
    {
        this.plan = plan;
        this.ranking = ranking;
        Trials = [.. ranking.Select(entry => new SweepTrial(plan, entry))];
        Best = best;
        Warnings = warnings;
    }

    /// <summary>Every trial, best first. They are ranked on the validation data alone.</summary>
    public IReadOnlyList<SweepTrial> Trials { get; }

    /// <summary>The first trial's model, scored on the test data too. Null if no trial gave a model.</summary>
    public TrainResult? Best { get; }

    /// <summary>Every reason to doubt the result.</summary>
    public IReadOnlyList<string> Warnings { get; internal set; }

    /// <summary>The leading trials and the scores of the best, as lines of text.</summary>
    public string Summary => Invariant.Run(() => SweepText.Summary(plan, ranking, Best));

    /// <inheritdoc cref="TrainResult.WriteReport"/>
    public IReadOnlyList<string> WriteReport(string folder)
    {
        RunOutputs.RequireRoomForReport(folder);
        return SaveReport(folder);
    }

    internal IReadOnlyList<string> SaveReport(string folder) =>
        Invariant.Run(() => Page.Write(folder, () => SweepReport.Build(plan, ranking, Best, Warnings)));
}
