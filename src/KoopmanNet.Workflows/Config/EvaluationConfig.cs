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

    [Description(
        "Forecasts decode and encode again after this many steps; 0 never does. "
            + "auto chooses on the longest held-out stretches. The model keeps the number, for predict and export."
    )]
    public ReencodingSetting ReencodeEvery { get; init; }

    [Description(
        "The re-encoding under which a network's best step, or a ridge, is picked. "
            + "The default is reencode_every. Where that is auto it is 0, or the training horizon of a network "
            + "without delays that is scored beyond it."
    )]
    public int? ReencodeWhileFitting { get; init; }

    /// <summary>Not a key: a comparison sets it to the longest history of its candidates.</summary>
    internal int History { get; init; }

    /// <summary>Where the re-encoding is auto, each model is scored under its own.</summary>
    public EvaluationOptions ToOptions() =>
        new()
        {
            Horizon = Horizon,
            Mode = Mode,
            WarmUp = WarmUp,
            AskedReencoding = ReencodeEvery.Steps,
            History = History,
        };

    /// <summary>For the choices that are made during a fit.</summary>
    public EvaluationOptions WhileFitting() =>
        ToOptions() with
        {
            ReencodeEvery = ReencodeWhileFitting ?? ReencodeEvery.Steps ?? 0,
        };

    /// <summary>
    /// With the steps that were chosen for auto. A fit under the result repeats the one that chose them.
    /// </summary>
    public EvaluationConfig WithChosenReencoding(int steps) =>
        ReencodeEvery.Steps is null
            ? this with
            {
                ReencodeEvery = new(steps),
                ReencodeWhileFitting = ReencodeWhileFitting ?? (steps > 0 ? 0 : null),
            }
            : this;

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
