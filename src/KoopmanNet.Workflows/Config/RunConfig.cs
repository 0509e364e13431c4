using System.ComponentModel;
using KoopmanNet.Training;
using KoopmanNet.Workflows.Sweep;

namespace KoopmanNet.Workflows.Config;

/// <summary>A whole config.</summary>
internal sealed record RunConfig
{
    [Description("Where the measurements come from, and which columns are what.")]
    public DataConfig Data { get; init; } = new();

    [Description("The observables, and how the operator is fitted.")]
    public ModelConfig Model { get; init; } = new();

    [Description("How a neural model is trained.")]
    public TrainingOptions Training { get; init; } = new();

    [Description("How forecasts are scored.")]
    public EvaluationConfig Evaluation { get; init; } = new();

    [Description(
        "The models that koopman compare fits, each as the keys in which it differs from `model`. The default suits the data."
    )]
    public IReadOnlyList<CandidateKeys>? Compare { get; init; }

    [Description("What koopman sweep searches. The other commands pass over it.")]
    public SweepConfig? Sweep { get; init; }
}

/// <summary>The `evaluation` section.</summary>
internal sealed record EvaluationConfig
{
    [Description(
        "The steps that are scored, and trained on unless training.horizon is set. The default is 50, or as many as the data holds."
    )]
    public int? Horizon { get; init; }

    [Description(
        "trajectories: held-out runs are forecast from their own first state. states: held-out rows are single states of the one training trajectory."
    )]
    public EvaluationMode Mode { get; init; }

    [Description("Decodes and encodes again after this many steps; 0 never does.")]
    public int ReencodeEvery { get; init; }

    /// <summary>Not a key: a comparison sets it to its largest number of delays.</summary>
    internal int History { get; init; }

    public EvaluationOptions ToOptions() =>
        new()
        {
            Horizon = Horizon,
            Mode = Mode,
            ReencodeEvery = ReencodeEvery,
            History = History,
        };

    /// <summary>For scoring the training data, which is always runs, and may be shorter than the held-out data.</summary>
    public EvaluationOptions ForTraining(Trajectories train) =>
        ToOptions() with
        {
            Mode = EvaluationMode.Trajectories,
            Horizon = HorizonWithin(train, History),
        };

    /// <summary>The horizon, cut to the steps that the data holds after so many rows of history.</summary>
    public int? HorizonWithin(Trajectories data, int history) =>
        Horizon is { } most ? Math.Clamp(Evaluator.MostSteps(data, history), 1, most) : null;
}
