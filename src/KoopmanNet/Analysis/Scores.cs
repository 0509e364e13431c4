namespace KoopmanNet;

/// <summary>The errors of decoded forecasts, in the data's own units. They are not finite where a forecast diverged.</summary>
public sealed class Scores
{
    internal Scores() { }

    /// <summary>The mean squared error over windows, steps and channels.</summary>
    public double Mse { get; internal init; }

    /// <summary>The length of the error over the length of the truth.</summary>
    public double RelativeL2 { get; internal init; }

    /// <summary>The mean of |error| / |truth| in percent, zeros left out.</summary>
    public double Anae { get; internal init; }

    /// <summary>The mean squared error at each step of the horizon, or at each single state.</summary>
    public IReadOnlyList<double> MseByStep { get; internal init; } = [];

    /// <summary>How many forecasts were scored.</summary>
    public long Windows { get; internal init; }

    /// <summary>What the scores leave out.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];
}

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
    /// <summary>The steps in a window. The default is 50, or as many as the data holds.</summary>
    public int? Horizon { get; init; }

    /// <summary>What held-out rows are.</summary>
    public EvaluationMode Mode { get; init; }

    /// <summary>The first rows of each run, which a simulation may see and does not score.</summary>
    public int? WarmUp { get; init; }

    /// <summary>Decodes and encodes again after this many steps; 0 never does.</summary>
    public int ReencodeEvery { get; init; }

    /// <summary>The rows before a run's first window, if more than the model's delays: models are compared on the same windows.</summary>
    internal int History { get; init; }

    internal void Validate()
    {
        KoopmanException.Require(
            Horizon is null or > 0,
            "evaluation.horizon",
            $"The horizon is {Horizon}, but must be 1 or more."
        );
        KoopmanException.Require(
            ReencodeEvery >= 0,
            "evaluation.reencode_every",
            $"Re-encoding every {ReencodeEvery} steps has no meaning. Give a positive number, or 0 for never."
        );
        KoopmanException.RequireDefined(Mode, "evaluation.mode");
    }
}
