using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Compare;

/// <summary>One model of a comparison, and what came of it.</summary>
/// <param name="Name">What the table calls it.</param>
/// <param name="Folder">Its run folder, from the comparison's.</param>
/// <param name="Config">Its settings.</param>
internal sealed record Candidate(string Name, string Folder, RunConfig Config)
{
    /// <summary>The folder that holds every candidate's.</summary>
    public const string ParentFolder = "models";

    public CandidateStatus Status { get; init; } = CandidateStatus.Skipped;

    public Fit? Fit { get; init; }

    /// <summary>The scores that it is ranked by: on the validation data, or else on the training data.</summary>
    public Scores? Ranking { get; init; }

    /// <summary>The time of one forecast of the horizon.</summary>
    public double? PredictSeconds { get; init; }

    /// <summary>What stopped it from being fitted.</summary>
    public Exception? Fault { get; private init; }

    /// <summary>A warning for each key of its entry that belongs to other observables.</summary>
    public IReadOnlyList<string> UnusedKeys { get; init; } = [];

    /// <summary>Why it failed, for the user.</summary>
    public string? FailureMessage => Fault is null ? null : Workflow.Explain(Fault);

    public IReadOnlyList<string> Warnings =>
        Fit is null ? [] : [.. Fit.Model.Warnings.Union(Ranking!.Warnings).Union(Fit.Test?.Warnings ?? [])];

    public ObservableKind Kind => Config.Model.Observables;

    /// <summary>Whether it has a model that can be recommended.</summary>
    public bool IsUsable => Status is CandidateStatus.Ok or CandidateStatus.Interrupted;

    /// <summary>The NMSE that it is ranked by. It is infinite where there is none.</summary>
    public double Error { get; init; } = double.PositiveInfinity;

    /// <summary>The number of its model's observables, or 0 if it has no model.</summary>
    public int Size => Fit?.Model.Latent ?? 0;

    public Candidate FailedWith(Exception fault) => this with { Status = CandidateStatus.Failed, Fault = fault };
}
