namespace KoopmanNet.Training;

/// <summary>Why a training ended.</summary>
public enum StopReason
{
    /// <summary>It took all its steps.</summary>
    Completed,

    /// <summary>The validation score did not improve within <see cref="TrainingOptions.Patience"/> steps.</summary>
    EarlyStopped,

    /// <summary>It was cancelled. It can be resumed if it has a checkpoint.</summary>
    Cancelled,

    /// <summary>The loss kept overflowing, even at lower learning rates.</summary>
    Diverged,
}

/// <summary>A trained autoencoder, and how it came about.</summary>
public sealed class TrainingResult
{
    internal TrainingResult() { }

    /// <summary>The model of the best step.</summary>
    public KoopmanModel Model { get; internal init; } = null!;

    /// <summary>Every validation, from step 0.</summary>
    public IReadOnlyList<HistoryEntry> History { get; internal init; } = [];

    /// <summary>The number of steps taken.</summary>
    public int Steps { get; internal init; }

    /// <summary>The step that the model is from.</summary>
    public int BestStep { get; internal init; }

    /// <summary>The engine that did the work, never <see cref="TrainingEngine.Auto"/>.</summary>
    public TrainingEngine Engine { get; internal init; }

    /// <summary>Why it ended.</summary>
    public StopReason StopReason { get; internal init; }

    /// <summary>What the training noticed. The model's own warnings include these.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];
}
