namespace KoopmanNet.Onnx;

/// <summary>What an ONNX graph computes. Its tensors are float32, apart from <c>steps</c>.</summary>
public enum OnnxPart
{
    /// <summary>
    /// From <c>state</c> [batch, delays + 1, n], <c>steps</c> (an int64 scalar) and, with control, <c>inputs</c> [batch, steps, m]
    /// to <c>prediction</c> [batch, steps, n].
    /// </summary>
    Forecast,

    /// <summary>From <c>state</c> [batch, delays + 1, n] to <c>observables</c> [batch, side of K].</summary>
    Encoder,

    /// <summary>One step of y' = K · y + B · u: from <c>observables</c> and, with control, <c>inputs</c> [batch, m] to <c>next</c>.</summary>
    Operator,

    /// <summary>From <c>observables</c> to <c>prediction</c> [batch, n].</summary>
    Decoder,
}

/// <summary>The settings of an export.</summary>
public sealed record OnnxOptions
{
    /// <summary>The whole forecast, or one piece of the model.</summary>
    public OnnxPart Part { get; init; }

    /// <summary>The forecast decodes and encodes again after this many steps; 0 never does.</summary>
    public int ReencodeEvery { get; init; }
}
