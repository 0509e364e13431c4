namespace KoopmanNet.Onnx;

/// <summary>
/// What an ONNX graph computes. Wherever it takes <c>state</c> [batch, delays + 1, n], a model with input delays also
/// takes <c>past_inputs</c> [batch, input delays, m].
/// </summary>
public enum OnnxPart
{
    /// <summary>
    /// From <c>state</c>, <c>steps</c> (an int64 scalar) and, with control, <c>inputs</c> [batch, steps, m] to
    /// <c>prediction</c> [batch, steps, n]. Feedthrough takes one more row of inputs.
    /// </summary>
    Forecast,

    /// <summary>
    /// From <c>state</c> and, with feedthrough, <c>inputs</c> [batch, m] to <c>observables</c> [batch, side of K].
    /// </summary>
    Encoder,

    /// <summary>
    /// One step of the observables: from <c>observables</c> and <c>inputs</c> [batch, m] to <c>next</c>.
    /// </summary>
    Operator,

    /// <summary>From <c>observables</c> and, with feedthrough, <c>inputs</c> to <c>prediction</c> [batch, n].</summary>
    Decoder,

    /// <summary>
    /// One step of the forecast, with no loop and in one precision throughout. It gives <c>prediction</c> [batch, n],
    /// and for each input but <c>inputs</c> an output <c>next_…</c> to feed back. <c>observables</c> and <c>age</c>
    /// start as zeros.
    /// </summary>
    Step,
}

/// <summary>The settings of an export.</summary>
public sealed record OnnxOptions
{
    /// <summary>The whole forecast, one step of it, or one piece of the model.</summary>
    public OnnxPart Part { get; init; }

    /// <summary>
    /// The forecast decodes and encodes again after this many steps; 0 never does. Left unset, the model's own
    /// <see cref="KoopmanModel.ReencodeEvery"/> holds.
    /// </summary>
    public int ReencodeEvery
    {
        get => AskedReencoding ?? 0;
        init => AskedReencoding = value;
    }

    /// <summary>
    /// The type of the tensors, apart from <c>steps</c>. With float32, only networks also compute in it, except in
    /// <see cref="OnnxPart.Step"/>, where everything does.
    /// </summary>
    public ExportPrecision Precision { get; init; }

    /// <summary>Null where <see cref="ReencodeEvery"/> is unset.</summary>
    internal int? AskedReencoding { get; init; }
}
