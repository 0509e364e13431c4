using System.ComponentModel;

namespace KoopmanNet.Workflows.Config;

/// <summary>The `evaluation` section.</summary>
internal sealed record EvaluationConfig
{
    [Description(
        "The steps that are scored, and trained on unless training.horizon is set. "
            + "The default is 50, or as many as the data holds."
    )]
    public int? Horizon { get; init; }

    [Description(
        "trajectories: held-out runs are cut into windows, each forecast from its own first state. "
            + "simulation: each held-out run is forecast whole, from its first rows and its inputs alone. "
            + "states: held-out rows are single states of the one training trajectory."
    )]
    public EvaluationMode Mode { get; init; }

    [Description("The first rows of each run, which a simulation may see and does not score. They bound the delays.")]
    public int? WarmUp { get; init; }

    [Description("Decodes and encodes again after this many steps; 0 never does.")]
    public int ReencodeEvery { get; init; }

    /// <summary>Not a key: a comparison sets it to the longest history of its candidates.</summary>
    internal int History { get; init; }

    public EvaluationOptions ToOptions() =>
        new()
        {
            Horizon = Horizon,
            Mode = Mode,
            WarmUp = WarmUp,
            ReencodeEvery = ReencodeEvery,
            History = History,
        };

    /// <summary>For scoring the training data, which is always runs, and may be shorter than held-out data.</summary>
    public EvaluationOptions ForTraining(Trajectories train) =>
        ToOptions() with
        {
            Mode = Mode == EvaluationMode.States ? EvaluationMode.Trajectories : Mode,
            Horizon = HorizonWithin(train, History),
        };

    /// <summary>The horizon, cut to the steps that the data holds after so many rows of history.</summary>
    public int? HorizonWithin(Trajectories data, int history) =>
        Horizon is { } most ? Math.Clamp(Evaluator.MostSteps(data, history), 1, most) : null;
}
