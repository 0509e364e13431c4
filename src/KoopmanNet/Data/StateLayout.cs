using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>
/// Which rows and inputs make up the state at row t: the outputs x[t − Delays] to x[t], oldest first, and then the
/// inputs u[t − InputDelays] to u[t − 1], oldest first. The encoder reads the state, followed by u[t] if there is
/// feedthrough.
/// </summary>
/// <param name="Channels">The outputs in a row.</param>
/// <param name="Inputs">The inputs in a row.</param>
/// <param name="Delays">How many earlier rows of outputs belong to a state.</param>
/// <param name="InputDelays">How many earlier rows of inputs belong to a state.</param>
/// <param name="Feedthrough">Whether a row's own input reaches that row's outputs.</param>
internal readonly record struct StateLayout(
    int Channels,
    int Inputs,
    int Delays,
    int InputDelays = 0,
    bool Feedthrough = false
)
{
    /// <summary>The rows of outputs in a state.</summary>
    public int OutputRows => Delays + 1;

    /// <summary>The numbers in a state's rows of outputs, which come first.</summary>
    public int OutputSize => Channels * OutputRows;

    /// <summary>The numbers in a state's earlier inputs, which follow its outputs.</summary>
    public int PastInputSize => Inputs * InputDelays;

    /// <summary>The numbers in a state.</summary>
    public int Size => OutputSize + PastInputSize;

    /// <summary>How many of a row's own inputs the encoder and the decoder read: all or none.</summary>
    public int DirectInputs => Feedthrough ? Inputs : 0;

    /// <summary>The numbers that the encoder reads.</summary>
    public int EncoderSize => Size + DirectInputs;

    /// <summary>Where the newest row of outputs starts in a state.</summary>
    public int NewestRowOffset => Channels * Delays;

    /// <summary>How many rows of a run come before the newest row of its first state.</summary>
    public int History => Math.Max(Delays, InputDelays);

    public static StateLayout Of(ColumnNames columns, int delays, int inputDelays = 0, bool feedthrough = false) =>
        new(columns.States.Count, columns.Inputs.Count, delays, inputDelays, feedthrough);

    /// <summary>The rows of inputs that a forecast of so many steps reads.</summary>
    public int InputRows(int steps) => Feedthrough ? steps + 1 : steps;

    /// <summary>Refuses a layout that is out of range, or that reads inputs where there are none.</summary>
    public StateLayout Validated()
    {
        int mostDelays = Math.Min(Limits.Delays, (Limits.Channels / Channels) - 1);
        KoopmanException.Require(
            Delays >= 0 && Delays <= mostDelays,
            "model.delays",
            $"There are {Delays} delays, but there must be from 0 to {mostDelays}."
        );
        KoopmanException.Require(
            Inputs > 0 || InputDelays == 0,
            "model.input_delays",
            $"There are {InputDelays} input delays, but the data has no inputs. Name the inputs, or set it to 0."
        );
        KoopmanException.Require(
            Inputs > 0 || !Feedthrough,
            "model.feedthrough",
            "Feedthrough passes inputs to the outputs, but the data has no inputs. Name the inputs, or turn it off."
        );
        int mostInputDelays = Math.Min(Limits.Delays, Limits.Channels / Math.Max(Inputs, 1));
        KoopmanException.Require(
            InputDelays >= 0 && InputDelays <= mostInputDelays,
            "model.input_delays",
            $"There are {InputDelays} input delays, but there must be from 0 to {mostInputDelays}."
        );
        return this;
    }

    /// <summary>Writes the state whose newest row is row <paramref name="newest"/> of a run.</summary>
    public void WriteState(Run run, int newest, Span<double> state)
    {
        run.X.Flat(newest - Delays, OutputRows).CopyTo(state);
        if (PastInputSize > 0)
            run.U.Flat(newest - InputDelays, InputDelays).CopyTo(state[OutputSize..]);
    }

    /// <summary>The state whose newest row is row <paramref name="newest"/> of a run.</summary>
    public double[] StateAt(Run run, int newest)
    {
        double[] state = new double[Size];
        WriteState(run, newest, state);
        return state;
    }

    /// <summary>Moves a state on by some rows of outputs, and by the inputs that led to them.</summary>
    public void Advance(Span<double> state, ReadOnlySpan<double> rows, ReadOnlySpan<double> inputs)
    {
        Push(state[..OutputSize], rows);
        Push(state[OutputSize..], inputs);

        static void Push(Span<double> history, ReadOnlySpan<double> newer)
        {
            int taken = Math.Min(history.Length, newer.Length);
            history[taken..].CopyTo(history);
            newer[^taken..].CopyTo(history[^taken..]);
        }
    }

    /// <summary>
    /// What the encoder reads at each row of a run from row <see cref="History"/> on, a row for each. It is a view
    /// of the run where the encoder reads no inputs, and a copy otherwise.
    /// </summary>
    public Mat<double> EncoderRows(Run run)
    {
        var outputs = OutputsFrom(run, History);
        return EncoderSize == OutputSize ? outputs : outputs.Beside(InputsFrom(run, History));
    }

    /// <summary>
    /// A view of the outputs of each state, a row for each, from the state at row <paramref name="newest"/>.
    /// </summary>
    public Mat<double> OutputsFrom(Run run, int newest) =>
        Overlapping(run.X, newest - Delays, run.X.Rows - newest, OutputSize);

    /// <summary>The same for the inputs that the encoder reads.</summary>
    public Mat<double> InputsFrom(Run run, int newest) =>
        Overlapping(run.U, newest - InputDelays, run.X.Rows - newest, EncoderSize - OutputSize);

    /// <summary>A view whose row i is <paramref name="width"/> consecutive numbers from row first + i.</summary>
    private static Mat<double> Overlapping(Mat<double> rows, int first, int count, int width) =>
        new(rows.Data, rows.Offset + (first * rows.Cols), Math.Max(0, count), width, rows.Cols);
}
