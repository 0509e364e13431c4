namespace KoopmanNet.Workflows;

/// <summary>
/// How <see cref="SavedModel.Evaluate"/> scores a file. What is left null is as in the model's training.
/// </summary>
public sealed record EvaluateOptions
{
    /// <summary>What the rows are. A <see cref="Horizon"/> alone means that they are cut into windows.</summary>
    public EvaluationMode? Mode { get; init; }

    /// <summary>The steps in a window. The training's is cut to what the file holds.</summary>
    public int? Horizon { get; init; }

    /// <summary>The first rows of each run, which the model may see and which are not scored.</summary>
    public int? WarmUp { get; init; }

    /// <summary>Decodes and encodes again after this many steps; 0 never does.</summary>
    public int? ReencodeEvery { get; init; }

    /// <summary>Keys that describe the file, each as KEY=VALUE, such as "data.sheet=Run2".</summary>
    public IReadOnlyList<string> DataKeys { get; init; } = [];
}
