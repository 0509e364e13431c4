namespace KoopmanNet.Workflows;

/// <summary>What a training, a comparison or a sweep is given besides its config.</summary>
public sealed record WorkflowOptions
{
    /// <summary>
    /// Data in memory, in place of the config's files or built-in system. It is split as <c>data.split</c> says.
    /// </summary>
    public Trajectories? Train { get; init; }

    /// <summary>The runs on which models and training steps are chosen. It needs <see cref="Train"/>.</summary>
    public Trajectories? Validation { get; init; }

    /// <summary>The runs for the final score. It needs <see cref="Train"/>.</summary>
    public Trajectories? Test { get; init; }

    /// <summary>The folder for the outputs. Without one, nothing is written.</summary>
    public string? Folder { get; init; }

    /// <summary>Replaces the run that the folder holds. A file that this run reads is never replaced.</summary>
    public bool Force { get; init; }

    /// <summary>Goes on with the training or the sweep in the folder, or starts afresh if there is none.</summary>
    public bool Resume { get; init; }

    /// <summary>Whether the folder gets a report.</summary>
    public bool Report { get; init; } = true;

    /// <summary>Is told of notices, warnings and the progress of long work, by one thread at a time.</summary>
    public IProgress<WorkflowProgress>? Progress { get; init; }
}
