using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Workflows.Streaming;

/// <summary>Rows that are each a step after the one before, of which it holds those that are still needed.</summary>
internal sealed class Stretch(int channels, int inputCount, double start, double dt)
{
    private double[] states = [];
    private double[] inputs = [];
    private int capacity;

    /// <summary>The time of the last row.</summary>
    public double Last { get; private set; }

    /// <summary>All its rows so far, the dropped ones too.</summary>
    public long Length { get; private set; }

    /// <summary>The rows that it holds.</summary>
    public int Rows { get; private set; }

    public void Add(Trajectory block, int row, double time)
    {
        if (Rows == capacity)
            Grow();
        block.X.Row(row).CopyTo(states.AsSpan(Rows * channels));
        if (inputCount > 0)
            block.U.Row(row).CopyTo(inputs.AsSpan(Rows * inputCount));
        Rows++;
        Length++;
        Last = time;
    }

    /// <summary>A view of the rows that it holds.</summary>
    public Run ToRun()
    {
        double firstTime = start + ((Length - Rows) * dt);
        return new(new Mat<double>(states, Rows, channels), new Mat<double>(inputs, Rows, inputCount), firstTime, 0);
    }

    /// <summary>Drops the rows that only its complete windows need, and keeps those of the next.</summary>
    public void DropWindows(int history, int span)
    {
        int windows = Math.Max(0, Rows - history - 1) / span;
        int dropped = windows * span;
        Rows -= dropped;
        Array.Copy(states, dropped * channels, states, 0, Rows * channels);
        Array.Copy(inputs, dropped * inputCount, inputs, 0, Rows * inputCount);
    }

    /// <summary>A small stretch doubles. A large one grows by a quarter, so that little of it lies idle.</summary>
    private void Grow()
    {
        long growth = Math.Min(capacity + 2L, Math.Max(capacity / 4, 4096 / channels));
        capacity += Math.Max(1, (int)growth);
        Array.Resize(ref states, checked(capacity * channels));
        Array.Resize(ref inputs, checked(capacity * inputCount));
    }
}
