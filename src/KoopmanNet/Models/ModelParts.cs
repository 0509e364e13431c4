using System.Numerics;
using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>What bagging needs to know of a fit, to repeat it.</summary>
internal readonly record struct FitMethod(DmdSolver Solver, double Ridge, bool Stable)
{
    /// <summary>For a classical fit: the encoder without the earlier inputs that it passes on.</summary>
    public Pipeline? Lift { get; init; }
}

/// <summary>
/// All that a model is: y = Encoder(state), y' = Dynamics(y, u), x = Decoder(y). Nothing in it may change once it is
/// made.
/// </summary>
internal sealed record ModelParts
{
    public required ObservableKind Observables { get; init; }

    /// <summary>The size that users see: a network's learned coordinates, or else the side of K.</summary>
    public required int Latent { get; init; }

    public required ColumnNames Columns { get; init; }

    public required double Dt { get; init; }

    public required StateLayout Layout { get; init; }

    /// <summary>Takes a state, and with feedthrough its row's inputs, in the data's own units.</summary>
    public required Pipeline Encoder { get; init; }

    public required Dynamics Dynamics { get; init; }

    /// <summary>Gives the newest row from y, or from [y; u] with feedthrough.</summary>
    public required Pipeline Decoder { get; init; }

    /// <summary>The first state of the training data.</summary>
    public required double[] FirstState { get; init; }

    /// <summary>
    /// With feedthrough, the inputs of the newest row of <see cref="FirstState"/>. Left empty, they are the input at
    /// which K holds.
    /// </summary>
    public double[] FirstInput
    {
        get => field.Length > 0 ? field : Dynamics.Centre;
        init;
    } = [];

    /// <summary>The index of the newest row of <see cref="FirstState"/>.</summary>
    public required double FirstTime { get; init; }

    /// <summary>Forecasts decode and encode again after this many steps, unless told otherwise. 0 is never.</summary>
    public int ReencodeEvery { get; init; }

    /// <summary>
    /// The channels that wrap. The encoder and the decoder see to that, and errors must allow for it.
    /// </summary>
    public Angles Angles { get; init; } = Angles.None;

    /// <summary>It is not saved.</summary>
    public FitMethod Method { get; init; }

    /// <summary>What bagging added.</summary>
    public Ensemble? Ensemble { get; init; }

    /// <summary>The widths that held the errors of held-out forecasts.</summary>
    public Bands? Bands { get; init; }

    /// <summary>Where the training data lay, if that was noted.</summary>
    public TrainingRange? Range { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>The residual of each eigenpair on held-out data, if there was any. NaN stands for no value.</summary>
    public IReadOnlyList<(Complex Eigenvalue, double Residual)>? Residuals { get; init; }

    /// <summary>The config that made the model, as JSON, if one did.</summary>
    public string? Config { get; init; }

    /// <summary>Whether the parts agree in size.</summary>
    public bool IsConsistent =>
        Dynamics.IsConsistent
        && Layout.Channels == Columns.States.Count
        && Layout.Inputs == Columns.Inputs.Count
        && Dynamics.Inputs == Layout.Inputs
        && FirstState.Length == Layout.Size
        && FirstInput.Length == Layout.Inputs
        && Encoder.Inputs == Layout.EncoderSize
        && Encoder.Outputs == Dynamics.Side
        && Decoder.Inputs == Dynamics.Side + Layout.DirectInputs
        && Decoder.Outputs == Layout.Channels;

    /// <summary>The steps between re-encodings of a forecast: those asked for, or else the model's own.</summary>
    public int ReencodingPeriod(int? asked)
    {
        int period = asked ?? ReencodeEvery;
        ForecastChecks.RequireReencoding(period);
        return period;
    }

    /// <summary>
    /// Whether each row of the data is forecast at its own index. Delays and inputs need whole steps.
    /// </summary>
    public bool GoesByIndex(Trajectories data) => Dynamics.CanJump && Layout.History == 0 && data.IsIrregularAt(Dt);

    /// <summary>The known inputs nearest to the first state: its row's, those of the row before, or K's.</summary>
    public double[] InputNearFirstState() =>
        Layout is { Feedthrough: false, InputDelays: > 0 } ? FirstState[^Layout.Inputs..] : FirstInput;

    /// <summary>The observables of a state, as a column. Only feedthrough reads the row's inputs.</summary>
    public Mat<double> Encode(ReadOnlySpan<double> state, ReadOnlySpan<double> input) =>
        Encoder.Apply(WithDirectInputs(state, input));

    /// <summary>The row of some observables, as a column. Only feedthrough reads the row's inputs.</summary>
    public Mat<double> Decode(ReadOnlySpan<double> observables, ReadOnlySpan<double> input) =>
        Decoder.Apply(WithDirectInputs(observables, input));

    /// <summary>The derivatives of the decoded row by y and by u, at one point.</summary>
    public (Mat<double> ByObservables, Mat<double> ByInputs) DecoderJacobians(
        ReadOnlySpan<double> observables,
        ReadOnlySpan<double> input
    )
    {
        var slopes = Decoder.Tangent(WithDirectInputs(observables, input), Mat.Identity(Decoder.Inputs));
        var byInputs = Layout.Feedthrough
            ? slopes.ColRange(Dynamics.Side, Layout.Inputs)
            : new(Layout.Channels, Layout.Inputs);
        return (slopes.ColRange(0, Dynamics.Side), byInputs);
    }

    /// <summary>
    /// The column that the encoder or the decoder reads: the values, then the inputs if it takes them.
    /// </summary>
    public Mat<double> WithDirectInputs(ReadOnlySpan<double> values, ReadOnlySpan<double> input)
    {
        double[] column = [.. values, .. input[..Layout.DirectInputs]];
        return new(column, column.Length, 1);
    }
}
