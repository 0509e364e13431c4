using KoopmanNet.Data;

namespace KoopmanNet;

/// <summary>What held-out rows are.</summary>
public enum EvaluationMode
{
    /// <summary>Runs, each cut into consecutive windows that are forecast from their own first state.</summary>
    Trajectories,

    /// <summary>Single states at any index of the one training trajectory, predicted from its first sample.</summary>
    States,

    /// <summary>Runs, each forecast whole from its first rows and its inputs alone.</summary>
    Simulation,
}

/// <summary>How a model is scored.</summary>
public sealed record EvaluationOptions
{
    /// <summary>
    /// The steps in a window. The default is 50, or as many as the data holds. A simulation has no windows.
    /// </summary>
    public int? Horizon { get; init; }

    /// <summary>What held-out rows are.</summary>
    public EvaluationMode Mode { get; init; }

    /// <summary>
    /// The first rows of each run, which a model may see and which are not scored. The first forecast starts from
    /// the last of them. The default is as many as the model's state needs.
    /// </summary>
    public int? WarmUp { get; init; }

    /// <summary>
    /// Decodes and encodes again after this many steps; 0 never does. Left unset, the model's own
    /// <see cref="KoopmanModel.ReencodeEvery"/> holds.
    /// </summary>
    public int ReencodeEvery
    {
        get => AskedReencoding ?? 0;
        init => AskedReencoding = value;
    }

    /// <summary>Null where <see cref="ReencodeEvery"/> is unset.</summary>
    internal int? AskedReencoding { get; init; }

    /// <summary>
    /// The rows before a run's first start, if more than the model needs: models are compared on the same windows.
    /// </summary>
    internal int History { get; init; }

    /// <summary>The rows of a run before the one that a model with this layout first starts from.</summary>
    internal int HistoryOf(StateLayout layout)
    {
        if (WarmUp is not { } warmUp)
            return Math.Max(layout.History, History);
        KoopmanException.Require(
            layout.History < warmUp,
            "evaluation.warm_up",
            $"The warm-up is {warmUp} rows, but a state with {layout.History} delays needs {layout.History + 1}. "
                + "Give a longer warm-up, or use fewer delays."
        );
        return warmUp - 1;
    }

    internal void Validate()
    {
        KoopmanException.Require(
            Horizon is null or > 0,
            "evaluation.horizon",
            $"The horizon is {Horizon}, but must be 1 or more."
        );
        KoopmanException.Require(
            WarmUp is null or > 0,
            "evaluation.warm_up",
            $"The warm-up is {WarmUp} rows, but must be 1 or more: a forecast starts from a measured row."
        );
        KoopmanException.Require(
            ReencodeEvery >= 0,
            "evaluation.reencode_every",
            $"Re-encoding every {ReencodeEvery} steps has no meaning. Give a positive number, or 0 for never."
        );
        KoopmanException.RequireDefined(Mode, "evaluation.mode");
    }
}
