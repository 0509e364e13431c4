using System.Runtime.CompilerServices;
using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>
/// Steps a batch of states forward, a block of steps at a time: encode, step, and decode the whole block together.
/// Its memory does not grow with the number of steps, and it allocates nothing once warm.
/// </summary>
internal ref struct Rollout
{
    private readonly ModelParts model;
    private readonly StateLayout layout;
    private readonly ReadOnlySpan<double> starts;
    private readonly ReadOnlySpan<double> inputs;
    private readonly int batch;
    private readonly int steps;
    private readonly int reencodeEvery;
    private readonly int longestBlock;

    // 0 when an encoding is due. Without re-encoding it stays at 1 after the first.
    private int sinceEncoding;

    // These have a column for each member of the batch.
    private readonly Mat<double> state;
    private readonly Mat<double> u;
    private Mat<double> y;
    private Mat<double> spare;

    // These have the batch's columns for each step of a block.
    private readonly Mat<double> lifted;
    private readonly Mat<double> decoded;

    /// <param name="model">The model.</param>
    /// <param name="starts">[batch, state].</param>
    /// <param name="inputs">[batch, rows of inputs, input].</param>
    /// <param name="batch">At most <see cref="BatchSize"/>.</param>
    /// <param name="steps">How many steps to take.</param>
    /// <param name="reencodeEvery">Decodes and encodes again after this many steps; 0 never does.</param>
    /// <param name="scratch">Holds the working matrices, and must stay open.</param>
    public Rollout(
        ModelParts model,
        ReadOnlySpan<double> starts,
        ReadOnlySpan<double> inputs,
        int batch,
        int steps,
        int reencodeEvery,
        Scratch scratch
    )
    {
        this.model = model;
        this.starts = starts;
        this.inputs = inputs;
        this.batch = batch;
        this.steps = steps;
        this.reencodeEvery = reencodeEvery;
        layout = model.Layout;
        longestBlock = LongestBlock(model, batch, reencodeEvery > 0 ? Math.Min(steps, reencodeEvery) : steps);
        state = scratch.Take(layout.EncoderSize, batch);
        u = scratch.Take(layout.Inputs, batch);
        y = scratch.Take(model.Dynamics.Side, batch);
        spare = scratch.Take(model.Dynamics.Side, batch);
        lifted = scratch.Take(model.Decoder.Inputs, longestBlock * batch);
        decoded = scratch.Take(layout.Channels, longestBlock * batch);
        Gather(starts, layout.Size, state.RowRange(0, layout.OutputSize));
    }

    /// <summary>The steps before the current block.</summary>
    public int Done { get; private set; }

    /// <summary>The steps in the current block.</summary>
    public int Count { get; private set; }

    /// <summary>How many states go through the layers together.</summary>
    public static int BatchSize(ModelParts model) =>
        Math.Min(64, Math.Min(model.Encoder.BlockSize, model.Decoder.BlockSize));

    /// <summary>The most steps in a block.</summary>
    public static int LongestBlock(ModelParts model, int batch, int steps) =>
        Math.Clamp(model.Decoder.BlockSize / batch, 1, steps);

    /// <summary>Takes [batch, state] and [batch, rows of inputs, input], and writes [batch, steps, channels].</summary>
    public static void Run(
        ModelParts model,
        ReadOnlySpan<double> starts,
        ReadOnlySpan<double> inputs,
        int batch,
        int steps,
        int reencodeEvery,
        Span<double> result
    )
    {
        using var scratch = Scratch.Open();
        var rollout = new Rollout(model, starts, inputs, batch, steps, reencodeEvery, scratch);
        while (rollout.MoveNext())
        {
            for (int member = 0; member < batch; member++)
            {
                int firstRow = (member * steps) + rollout.Done;
                rollout.CopyRows(member, result[(firstRow * model.Layout.Channels)..]);
            }
        }
    }

    /// <summary>Forecasts the next block of steps, if any is left.</summary>
    public bool MoveNext()
    {
        if (reencodeEvery > 0 && Count > 0)
            ShiftOutputs();
        Done += Count;
        Count = Math.Min(longestBlock, steps - Done);
        if (Count == 0)
            return false;

        if (sinceEncoding == 0)
            Encode();
        if (reencodeEvery > 0)
            Count = Math.Min(Count, reencodeEvery - sinceEncoding);
        if (batch == 1)
            StepSingle();
        else
            StepBatch();
        Decode();
        sinceEncoding = reencodeEvery > 0 ? (sinceEncoding + Count) % reencodeEvery : 1;
        return true;
    }

    /// <summary>Before the first block of one state: goes on from where another rollout was suspended.</summary>
    public void Resume(ReadOnlySpan<double> observables, int stepsSinceEncoding)
    {
        observables.CopyTo(y.Features());
        sinceEncoding = stepsSinceEncoding;
    }

    /// <summary>After the last block of one state: gives what <see cref="Resume"/> takes.</summary>
    public readonly int Suspend(Span<double> observables)
    {
        y.Features().CopyTo(observables);
        return sinceEncoding;
    }

    /// <summary>Writes the current block's rows of one member of the batch.</summary>
    public readonly void CopyRows(int member, Span<double> rows)
    {
        // A field goes in tiles of channels, whose cache lines are then used up before they are dropped.
        const int Tile = 64;
        int channels = layout.Channels;
        if (channels > Tile)
        {
            for (int first = 0; first < channels; first += Tile)
                CopyTile(member, first, Math.Min(Tile, channels - first), rows);
            return;
        }
        for (int channel = 0; channel < channels; channel++)
        {
            var values = decoded.Row(channel);
            for (int step = 0; step < Count; step++)
                rows[(step * channels) + channel] = values[(step * batch) + member];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private readonly void CopyTile(int member, int firstChannel, int channels, Span<double> rows)
    {
        var tile = decoded.RowRange(firstChannel, channels);
        for (int step = 0; step < Count; step++)
        {
            var row = rows.Slice((step * layout.Channels) + firstChannel, channels);
            int column = (step * batch) + member;
            for (int channel = 0; channel < row.Length; channel++)
                row[channel] = tile[channel, column];
        }
    }

    /// <summary>Writes into each column of a block the numbers that start a stride further on.</summary>
    private static void Gather(ReadOnlySpan<double> source, int stride, in Mat<double> block)
    {
        for (int i = 0; i < block.Rows; i++)
        {
            for (int member = 0; member < block.Cols; member++)
                block[i, member] = source[(member * stride) + i];
        }
    }

    /// <summary>Writes the inputs of a row, where the start is row 0. Those of earlier rows are part of it.</summary>
    private readonly void GatherInputs(int row, in Mat<double> block)
    {
        if (row >= 0)
            Gather(inputs[(row * layout.Inputs)..], layout.InputRows(steps) * layout.Inputs, block);
        else
            Gather(starts[(layout.Size + (row * layout.Inputs))..], layout.Size, block);
    }

    /// <summary>Moves the block's rows into the state, whose oldest rows drop out.</summary>
    private readonly void ShiftOutputs()
    {
        int channels = layout.Channels;
        for (int row = 0; row < layout.OutputRows; row++)
        {
            int later = row + Count;
            var source =
                later < layout.OutputRows
                    ? state.RowRange(later * channels, channels)
                    : decoded.ColRange((later - layout.OutputRows) * batch, batch);
            SingleSample.Copy(source, state.RowRange(row * channels, channels));
        }
    }

    private readonly void Encode()
    {
        int inputRows = layout.InputRows(layout.InputDelays);
        for (int row = 0; row < inputRows; row++)
        {
            var block = state.RowRange(layout.OutputSize + (row * layout.Inputs), layout.Inputs);
            GatherInputs(Done - layout.InputDelays + row, block);
        }
        model.Encoder.Apply(state, y);
    }

    /// <summary>One state steps between two columns of its own, on which the layers are quickest.</summary>
    private void StepSingle()
    {
        var dynamics = model.Dynamics;
        for (int step = 0; step < Count; step++)
        {
            GatherInputs(Done + step, u);
            dynamics.Step(y, u, spare);
            (y, spare) = (spare, y);
            for (int i = 0; i < y.Rows; i++)
                lifted[i, step] = y[i, 0];
        }
    }

    private readonly void StepBatch()
    {
        var previous = y;
        for (int step = 0; step < Count; step++)
        {
            var next = lifted.Block(0, y.Rows, step * batch, batch);
            GatherInputs(Done + step, u);
            model.Dynamics.Step(previous, u, next);
            previous = next;
        }
        previous.CopyTo(y);
    }

    private readonly void Decode()
    {
        if (layout.Feedthrough)
        {
            for (int step = 0; step < Count; step++)
                GatherInputs(Done + step + 1, lifted.Block(y.Rows, layout.Inputs, step * batch, batch));
        }
        model.Decoder.Apply(lifted.ColRange(0, Count * batch), decoded.ColRange(0, Count * batch));
    }
}
