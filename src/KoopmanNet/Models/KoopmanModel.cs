using KoopmanNet.Models;
using KoopmanNet.Numerics;
using KoopmanNet.Storage;
using MathNet.Numerics.LinearAlgebra;

namespace KoopmanNet;

/// <summary>
/// A linear model of a system: observables g, an operator K and a decoder h. It is immutable and thread-safe. Wherever
/// it takes a state, that is <see cref="Delays"/> + 1 rows one after another, oldest first, and then the inputs of the
/// <see cref="InputDelays"/> rows before the newest, oldest first, all in the data's own units.
/// </summary>
public sealed class KoopmanModel
{
    private readonly Lazy<MatrixPower> power;
    private readonly Lazy<Spectrum> spectrum;
    private readonly Lazy<KoopmanModel[]> members;

    /// <param name="parts">The model.</param>
    /// <param name="knownPower">The decomposition of its K, if that has been begun.</param>
    internal KoopmanModel(ModelParts parts, Lazy<MatrixPower>? knownPower = null)
    {
        if (!parts.IsConsistent)
            throw new ArgumentException("The parts of the model differ in size.");
        Parts = parts;
        power = knownPower ?? new(() => new(parts.Dynamics.K));
        members = new(() => parts.Ensemble?.Members(parts) ?? []);
        spectrum = new(() => new(parts, Power, members.Value));
    }

    /// <summary>How the model lifts a state.</summary>
    public ObservableKind Observables => Parts.Observables;

    /// <summary>
    /// The number of observables. A network's constant coordinate is not counted, so its K is larger by one.
    /// </summary>
    public int Latent => Parts.Latent;

    /// <summary>How many earlier rows belong to a state.</summary>
    public int Delays => Parts.Layout.Delays;

    /// <summary>How many earlier rows of inputs belong to a state.</summary>
    public int InputDelays => Parts.Layout.InputDelays;

    /// <summary>How the inputs move the observables.</summary>
    public InputEffect InputEffect => Parts.Dynamics.Effect;

    /// <summary>
    /// Whether a row's own inputs reach that row's outputs. A forecast of N steps then takes N + 1 rows of inputs:
    /// those of the start's newest row, and of each row that is forecast.
    /// </summary>
    public bool Feedthrough => Parts.Layout.Feedthrough;

    /// <summary>
    /// Forecasts decode their observables and encode them again after this many steps, unless told otherwise. With 0
    /// they never do, and follow K alone.
    /// </summary>
    public int ReencodeEvery => Parts.ReencodeEvery;

    /// <summary>One step of K on the index axis.</summary>
    public double Dt => Parts.Dt;

    /// <summary>The names of the columns.</summary>
    public ColumnNames Columns => Parts.Columns;

    /// <summary>The index of the first training state.</summary>
    public double FirstTime => Parts.FirstTime;

    /// <summary>The eigendecomposition of K.</summary>
    public Spectrum Spectrum => spectrum.Value;

    /// <summary>What the fit noticed, and whether the model is unstable.</summary>
    public IReadOnlyList<string> Warnings =>
        Spectrum.Instability is { } warning ? [.. Parts.Warnings, warning] : Parts.Warnings;

    /// <summary>The level of the intervals that bagging gave the model, such as 0.95, or null if it has none.</summary>
    public double? IntervalLevel => Parts.Ensemble?.Level;

    /// <summary>The level of the model's <see cref="ForecastBands"/>, such as 0.95, or null if it has none.</summary>
    public double? BandLevel => Parts.Bands?.Level;

    internal ModelParts Parts { get; }

    /// <summary>A model for each bag.</summary>
    internal KoopmanModel[] Members => members.Value;

    internal MatrixPower Power => power.Value;

    /// <summary>Reads a model file.</summary>
    /// <exception cref="KoopmanException">The file is missing, damaged or from a newer release.</exception>
    public static KoopmanModel Load(string path) => new(ArchiveReader.Read(path, ModelReader.Read));

    /// <summary>Reads a model file from the stream's position to its end, and leaves the stream open.</summary>
    /// <exception cref="KoopmanException">The file is damaged or from a newer release.</exception>
    public static KoopmanModel Load(Stream stream) => new(ArchiveReader.Read(stream, "The stream", ModelReader.Read));

    /// <summary>Writes a model file. If that fails, any earlier file stays whole.</summary>
    /// <exception cref="KoopmanException">The dictionary is your own, or the file cannot be written.</exception>
    public void Save(string path) => AtomicFile.Write(path, ModelWriter.Archive(Parts).WriteTo);

    /// <summary>Writes a model file to a stream, and leaves the stream open.</summary>
    /// <exception cref="KoopmanException">The model has a dictionary of your own.</exception>
    public void Save(Stream stream) => ModelWriter.Archive(Parts).WriteTo(stream);

    /// <summary>The same model with another <see cref="ReencodeEvery"/>.</summary>
    /// <exception cref="KoopmanException">The number of steps is negative.</exception>
    public KoopmanModel WithReencoding(int steps) =>
        steps == ReencodeEvery ? this : With(Parts with { ReencodeEvery = Parts.ReencodingPeriod(steps) });

    /// <summary>A copy of K in y' = K · y + B · u.</summary>
    public double[,] GetK() => Parts.Dynamics.K.ToArray();

    /// <summary>A copy of B in y' = K · y + B · u. It has a column for each input.</summary>
    public double[,] GetB() => Parts.Dynamics.B.ToArray();

    /// <summary>A copy of K as a MathNet matrix.</summary>
    public Matrix<double> GetKMatrix() => Parts.Dynamics.K.ToMathNet();

    /// <summary>A copy of B as a MathNet matrix.</summary>
    public Matrix<double> GetBMatrix() => Parts.Dynamics.B.ToMathNet();

    /// <summary>
    /// The inputs at which y' = K · y + B · u is the whole step, so that K and its spectrum hold. With a linear
    /// <see cref="InputEffect"/> any inputs are such, and these are zeros.
    /// </summary>
    public double[] GetOperatingInput() => [.. Parts.Dynamics.Centre];

    /// <summary>For each state that wraps, a whole turn in its units, such as 360. For the others, 0.</summary>
    public double[] GetTurns()
    {
        double[] turns = new double[Parts.Layout.Channels];
        foreach (var angle in Parts.Angles.Items)
            turns[angle.Channel] = angle.Turn;
        return turns;
    }

    /// <summary>A copy of the first training state.</summary>
    public double[] GetFirstState() => [.. Parts.FirstState];

    /// <summary>The observables y = g(x) of a state, for a model without <see cref="Feedthrough"/>.</summary>
    public double[] Encode(ReadOnlySpan<double> state)
    {
        RequireNoFeedthrough("Encode(state, input)");
        ForecastChecks.RequireStates(Parts, state, 1);
        return Parts.Encode(state, default).Data;
    }

    /// <summary>The observables of a state, for any model.</summary>
    /// <param name="state">The state.</param>
    /// <param name="input">The inputs of its newest row. Only a model with feedthrough uses them.</param>
    public double[] Encode(ReadOnlySpan<double> state, ReadOnlySpan<double> input)
    {
        ForecastChecks.RequireStates(Parts, state, 1);
        ForecastChecks.RequireInput(Parts, input);
        return Parts.Encode(state, input).Data;
    }

    /// <summary>The row x = h(y) of some observables, for a model without <see cref="Feedthrough"/>.</summary>
    public double[] Decode(ReadOnlySpan<double> observables)
    {
        RequireNoFeedthrough("Decode(observables, input)");
        ForecastChecks.RequireObservables(Parts, observables);
        return Parts.Decode(observables, default).Data;
    }

    /// <summary>The row of some observables, for any model.</summary>
    /// <param name="observables">The observables.</param>
    /// <param name="input">The inputs of that same row. Only a model with feedthrough uses them.</param>
    public double[] Decode(ReadOnlySpan<double> observables, ReadOnlySpan<double> input)
    {
        RequirePoint(observables, input);
        return Parts.Decode(observables, input).Data;
    }

    /// <summary>The observables one step later.</summary>
    /// <param name="observables">The observables of a row.</param>
    /// <param name="input">The inputs of that row, which act until the next. Empty for a model without.</param>
    public double[] Step(ReadOnlySpan<double> observables, ReadOnlySpan<double> input)
    {
        RequirePoint(observables, input);
        var next = new Mat<double>(observables.Length, 1);
        Parts.Dynamics.Step(Mat.Column(observables), Mat.Column(input), next);
        return next.Data;
    }

    /// <summary>The derivatives of <see cref="Step"/> and of the decoder at some observables and inputs.</summary>
    public Linearization Linearize(ReadOnlySpan<double> observables, ReadOnlySpan<double> input)
    {
        RequirePoint(observables, input);
        return new(Parts, observables, input);
    }

    /// <summary>Forecasts steps 1 to <paramref name="steps"/> from a state.</summary>
    public Forecast Predict(ReadOnlySpan<double> start, int steps, ForecastOptions? options = null) =>
        new ForecastRequest(this, start, steps, options ?? new()).Whole();

    /// <summary>Forecasts at any real indexes, in the order given: between steps, in the past or far ahead.</summary>
    public Forecast Predict(ReadOnlySpan<double> start, IReadOnlyList<double> times, ForecastOptions? options = null) =>
        new ForecastRequest(this, start, times, options ?? new()).Whole();

    /// <summary>Forecasts from a row for each state, on all cores, and gives [state, step, channel].</summary>
    public double[,,] PredictBatch(double[,] starts, int steps) => PredictBatch(starts, steps, null, ReencodeEvery);

    /// <summary>The same under inputs, as [state, step, input]. Feedthrough takes one step more.</summary>
    public double[,,] PredictBatch(double[,] starts, int steps, double[,,]? inputs) =>
        PredictBatch(starts, steps, inputs, ReencodeEvery);

    /// <summary>Forecasts from many states, on all cores, with a re-encoding in place of the model's own.</summary>
    /// <param name="starts">A row for each state.</param>
    /// <param name="steps">How many steps to take.</param>
    /// <param name="inputs">[state, step, input], for a model with inputs. Feedthrough takes one step more.</param>
    /// <param name="reencodeEvery">Decodes and encodes again after this many steps; 0 never does.</param>
    /// <returns>[state, step, channel].</returns>
    public double[,,] PredictBatch(double[,] starts, int steps, double[,,]? inputs = null, int reencodeEvery = 0) =>
        Forecaster.Batch(Parts, starts, steps, inputs, reencodeEvery);

    /// <summary>
    /// Forecasts the rows of steps 1, 2 and so on until the destination is full, without allocating, once warm. It
    /// gives no warnings.
    /// </summary>
    public void PredictInto(ReadOnlySpan<double> start, Span<double> destination) =>
        PredictInto(start, destination, default, ReencodeEvery);

    /// <summary>The same under inputs, a row for each step. Feedthrough takes one row more.</summary>
    public void PredictInto(ReadOnlySpan<double> start, Span<double> destination, ReadOnlySpan<double> inputs) =>
        PredictInto(start, destination, inputs, ReencodeEvery);

    /// <summary>Forecasts without allocating, with a re-encoding in place of the model's own.</summary>
    /// <param name="start">The state.</param>
    /// <param name="destination">Takes the rows of steps 1, 2 and so on. Its length sets the number of steps.</param>
    /// <param name="inputs">A row for each step, for a model with inputs. Feedthrough takes one row more.</param>
    /// <param name="reencodeEvery">Decodes and encodes again after this many steps; 0 never does.</param>
    public void PredictInto(
        ReadOnlySpan<double> start,
        Span<double> destination,
        ReadOnlySpan<double> inputs = default,
        int reencodeEvery = 0
    )
    {
        int steps = StepsIn(destination);
        ForecastChecks.Require(Parts, start, inputs, 1, steps, reencodeEvery);
        Rollout.Run(Parts, start, inputs, 1, steps, reencodeEvery, destination);
    }

    /// <summary>
    /// Forecasts under inputs, and gives the forecast's derivative by those inputs, as a predictive controller needs
    /// it. It does not allocate, once warm.
    /// </summary>
    /// <param name="start">The state.</param>
    /// <param name="destination">Takes the rows of steps 1, 2 and so on. Its length sets the number of steps.</param>
    /// <param name="inputs">A row for each step. Feedthrough takes one row more.</param>
    /// <param name="jacobian">
    /// Takes a matrix, row after row. Its entry (i, j) is the derivative of destination[i] by inputs[j].
    /// </param>
    public void LinearizeForecast(
        ReadOnlySpan<double> start,
        Span<double> destination,
        ReadOnlySpan<double> inputs,
        Span<double> jacobian
    )
    {
        ForecastChecks.Require(Parts, start, inputs, 1, StepsIn(destination), ReencodeEvery);
        long entries = (long)destination.Length * inputs.Length;
        if (jacobian.Length != entries)
        {
            throw new KoopmanException(
                $"The Jacobian holds {jacobian.Length} numbers. "
                    + $"Give it {entries}, for {destination.Length} rows of {inputs.Length}."
            );
        }
        ForecastJacobian.Run(Parts, start, inputs, destination, jacobian);
    }

    /// <summary>
    /// Forecasts one row without allocating, once warm. A far index costs what a near one does, unless the model
    /// re-encodes. It gives no warnings.
    /// </summary>
    /// <param name="start">The state.</param>
    /// <param name="elapsed">How far from the state, in the units of <see cref="Dt"/>. It may be negative.</param>
    /// <param name="destination">Takes the row.</param>
    public void PredictAt(ReadOnlySpan<double> start, double elapsed, Span<double> destination)
    {
        int channels = Parts.Layout.Channels;
        if (destination.Length != channels)
        {
            throw new KoopmanException(
                $"The destination holds {destination.Length} numbers. Give it {channels}, one for each channel."
            );
        }
        if (!Parts.Dynamics.CanJump)
        {
            throw new KoopmanException(
                "A model with control inputs goes step by step. Call PredictInto with the inputs."
            );
        }
        ForecastChecks.RequireStates(Parts, start, 1);
        ReadOnlySpan<double> steps = [Forecaster.StepsBetween(0, elapsed, Dt)];
        Stretches.RequireReach(steps[0], ReencodeEvery);
        Stretches.Forecast(this, start, steps, ReencodeEvery, destination);
    }

    /// <summary>A model of other parts. If the dynamics are the same, K is not decomposed again.</summary>
    internal KoopmanModel With(ModelParts parts) =>
        new(parts, ReferenceEquals(parts.Dynamics, Parts.Dynamics) ? power : null);

    private int StepsIn(Span<double> destination)
    {
        int channels = Parts.Layout.Channels;
        if (destination.Length == 0 || destination.Length % channels != 0)
        {
            throw new KoopmanException(
                $"The destination holds {destination.Length} numbers. Give it {channels} for each step."
            );
        }
        return destination.Length / channels;
    }

    private void RequireNoFeedthrough(string instead)
    {
        if (Feedthrough)
            throw new KoopmanException($"The model has feedthrough, so it needs the row's inputs. Call {instead}.");
    }

    private void RequirePoint(ReadOnlySpan<double> observables, ReadOnlySpan<double> input)
    {
        ForecastChecks.RequireObservables(Parts, observables);
        ForecastChecks.RequireInput(Parts, input);
    }
}
