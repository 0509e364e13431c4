namespace KoopmanNet.Workflows;

/// <summary>
/// What <see cref="SavedModel.Predict"/> forecasts. Give one of <see cref="Steps"/> and <see cref="At"/>.
/// </summary>
public sealed record PredictOptions
{
    /// <summary>Forecasts steps 1 to this one.</summary>
    public int? Steps { get; init; }

    /// <summary>Forecasts at these places on the data's own time axis, as numbers or dates.</summary>
    public IReadOnlyList<string>? At { get; init; }

    /// <summary>
    /// A file whose runs each go on from their last row. The rows before it give the earlier outputs and inputs that a
    /// state holds. The default is the first training sample.
    /// </summary>
    public string? From { get; init; }

    /// <summary>Keys that describe <see cref="From"/>, each as KEY=VALUE, such as "data.sheet=Run2".</summary>
    public IReadOnlyList<string> DataKeys { get; init; } = [];

    /// <summary>
    /// A file of control inputs, whose rows act on steps 1, 2 and so on. With feedthrough, N steps take N + 1 rows.
    /// Further rows are ignored.
    /// </summary>
    public string? Inputs { get; init; }

    /// <summary>
    /// Decodes and encodes again after this many steps; 0 never does. The default is the model's own.
    /// </summary>
    public int? ReencodeEvery { get; init; }

    /// <summary>Adds the ends of each state's interval, for a model that has bags.</summary>
    public bool Intervals { get; init; }

    /// <summary>
    /// Instead adds the ends of the bands that are to hold the measurements. See <see cref="ForecastBands"/>.
    /// </summary>
    public bool Bands { get; init; }

    /// <summary>Is told of warnings, and of the progress of a long forecast.</summary>
    public IProgress<WorkflowProgress>? Progress { get; init; }
}
