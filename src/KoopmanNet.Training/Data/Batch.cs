using System.Numerics;
using System.Runtime.CompilerServices;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>Data as the networks see it: a row for each delayed state, holding [features, targets, inputs].</summary>
/// <param name="Rows">The runs, one after another.</param>
/// <param name="Starts">Each row that has <paramref name="Horizon"/> more after it in its run.</param>
/// <param name="Horizon">The number of steps in a window.</param>
internal sealed record WindowTable<T>(Mat<T> Rows, int[] Starts, int Horizon)
    where T : unmanaged, IFloatingPointIeee754<T>;

/// <summary>Some windows of a table, and the steps of theirs that enter the losses.</summary>
internal sealed class Batch<T>(WindowTable<T> table, int size, int samples)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly int[] starts = new int[size];

    public int Size => starts.Length;

    /// <summary>Zero, and then the sampled steps in rising order.</summary>
    public int[] Steps { get; } = new int[Math.Min(samples, table.Horizon) + 1];

    /// <summary>Draws the windows, and one step from each of the equal parts of the horizon.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Draw(Rng random)
    {
        for (int i = 0; i < starts.Length; i++)
            starts[i] = table.Starts[random.Below(table.Starts.Length)];
        for (int i = 1, parts = Steps.Length - 1; i <= parts; i++)
        {
            int before = (int)((long)table.Horizon * (i - 1) / parts),
                last = (int)((long)table.Horizon * i / parts);
            Steps[i] = before + 1 + random.Below(last - before);
        }
    }

    /// <summary>
    /// Writes some of the windows, a row for each feature and a column for each sample. A block of <paramref name="count"/>
    /// columns holds one step: each of <see cref="Steps"/> for the states, and every step before the last for the inputs.
    /// </summary>
    public void Gather(int first, int count, in Mat<T> features, in Mat<T> targets, in Mat<T> inputs)
    {
        var windows = starts.AsSpan(first, count);
        for (int i = 0; i < Steps.Length; i++)
        {
            Gather(windows, Steps[i], 0, features, i * count);
            Gather(windows, Steps[i], features.Rows, targets, i * count);
        }
        for (int step = 0; inputs.Rows > 0 && step < Steps[^1]; step++)
            Gather(windows, step, features.Rows + targets.Rows, inputs, step * count);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather(ReadOnlySpan<int> windows, int step, int firstChannel, in Mat<T> block, int column)
    {
        int width = table.Rows.Cols;
        for (int channel = 0; channel < block.Rows; channel++)
        {
            ReadOnlySpan<T> source = table.Rows.Data.AsSpan((step * width) + firstChannel + channel);
            var target = block.Row(channel).Slice(column, windows.Length);
            for (int i = 0; i < windows.Length; i++)
                target[i] = source[windows[i] * width];
        }
    }
}
