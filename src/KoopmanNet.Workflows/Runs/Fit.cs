using KoopmanNet.Training;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Runs;

/// <summary>A fitted model and how it came about.</summary>
/// <param name="Model">It carries the config.</param>
/// <param name="Config">The settings, resolved.</param>
/// <param name="Seconds">The time of the fit alone.</param>
/// <param name="Training">The history of a neural model.</param>
internal sealed record Fit(KoopmanModel Model, RunConfig Config, double Seconds, TrainingResult? Training)
{
    public Scores? Validation { get; init; }

    public Scores? Test { get; init; }

    /// <summary>Of each eigenpair, on held-out data.</summary>
    public double[]? Residuals { get; init; }

    /// <summary>What was chosen for the keys that were auto, and why.</summary>
    public IReadOnlyList<string> Choices { get; init; } = [];

    /// <summary>Whether the model diverges when it simulates its own training runs. Only that mode looks.</summary>
    public bool BlowsUpOnTraining { get; init; }

    public bool FailedInTraining => BlowsUpOnTraining || Training?.StopReason == StopReason.Diverged;

    /// <summary>Whether the model is out of any ranking. The test data has no say in that.</summary>
    public bool Diverged => FailedInTraining || Divergence.IsShownBy(Validation, Model);

    public FitStatus Status
    {
        get
        {
            if (Training?.StopReason == StopReason.Cancelled)
                return FitStatus.Interrupted;
            return Diverged || Divergence.IsShownBy(Test, Model) ? FitStatus.Diverged : FitStatus.Ok;
        }
    }

    public Scores? Score(Trajectories? data) =>
        data is null ? null : Evaluator.Score(Model, data, Config.Evaluation.ToOptions());
}

/// <summary>What a fit is told besides its settings.</summary>
internal sealed record FitContext(CancellationToken Cancellation)
{
    /// <summary>By default nobody listens.</summary>
    public Reporter Reporter { get; init; } = new();

    /// <summary>The file in which a network's training keeps its state.</summary>
    public string? Checkpoint { get; init; }

    public bool Resume { get; init; }
}
