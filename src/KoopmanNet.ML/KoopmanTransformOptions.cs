namespace KoopmanNet.ML;

/// <summary>Which columns a model reads and adds in an ML.NET pipeline. Each row is forecast on its own.</summary>
public sealed record KoopmanTransformOptions
{
    /// <summary>How many steps to forecast.</summary>
    public int Steps { get; init; } = 1;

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
    /// A vector column with the state's delays + 1 rows of outputs, oldest first. By default each channel comes from
    /// the column of its own name, which with delays is a vector of its delays + 1 latest values, oldest first.
    /// </summary>
    public string? StateColumn { get; init; }

    /// <summary>
    /// A vector column with a row of control inputs for each step. A model with input delays takes the rows before the
    /// start first, and one with feedthrough takes one row more at the end. By default each input comes from the column
    /// of its own name, which has a value for each of those rows.
    /// </summary>
    public string? InputsColumn { get; init; }

    /// <summary>The added column of observables, a float32 vector.</summary>
    public string EncodedColumn { get; init; } = "Encoded";

    /// <summary>
    /// The added column with the rows of steps 1, 2 and so on, one after another, as a float32 vector.
    /// </summary>
    public string ForecastColumn { get; init; } = "Forecast";
}
