using System.Numerics;
using System.Runtime.CompilerServices;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// Where some windows of a batch go: a row for each channel, and for each step a block with a column for each window.
/// </summary>
/// <param name="Features">A block for each of the batch's steps, or for step 0 alone if only it is encoded.</param>
/// <param name="Targets">A block for each of the batch's steps.</param>
/// <param name="RowInputs">The same for the rows' own inputs. It has no rows without feedthrough.</param>
/// <param name="Inputs">A block for every step before the batch's last.</param>
/// <param name="EncodesFirstOnly">Whether the features of the later steps are left out.</param>
internal readonly record struct BatchBlocks<T>(
    Mat<T> Features,
    Mat<T> Targets,
    Mat<T> RowInputs,
    Mat<T> Inputs,
    bool EncodesFirstOnly
)
    where T : unmanaged, IFloatingPointIeee754<T>;

/// <summary>Some windows of a table, and the steps of theirs that enter the losses.</summary>
internal sealed class Batch<T>(WindowTable<T> table, int size, int samples)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly int[] starts = new int[size];

    // The noise of each window's first features, window by window.
    private readonly T[] noise = new T[size * table.Features.Cols];

    /// <summary>The deviation of the noise that each feature of a window's first state gets, or none.</summary>
    public double[] StartNoise { get; init; } = [];

    public int Size => starts.Length;

    /// <summary>Zero, and then the sampled steps in rising order.</summary>
    public int[] Steps { get; } = new int[Math.Min(samples, table.Horizon) + 1];

    /// <summary>Draws the windows, and one step from each of the equal parts of the horizon.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Draw(Rng random)
    {
        for (int i = 0; i < starts.Length; i++)
            starts[i] = table.Starts[random.Below(table.Starts.Length)];

        int parts = Steps.Length - 1;
        for (int part = 1; part <= parts; part++)
        {
            int before = (int)((long)table.Horizon * (part - 1) / parts);
            int last = (int)((long)table.Horizon * part / parts);
            Steps[part] = before + 1 + random.Below(last - before);
        }

        // Uniform noise is far quicker to draw than normal noise. Between ±√3 its deviation is 1.
        double bound = Math.Sqrt(3);
        for (int i = 0; i < StartNoise.Length * Size; i++)
            noise[i] = T.CreateTruncating(StartNoise[i % StartNoise.Length] * random.Uniform(-bound, bound));
    }

    /// <summary>Writes <paramref name="count"/> of the windows, from window <paramref name="first"/> on.</summary>
    public void Gather(int first, int count, in BatchBlocks<T> blocks)
    {
        var windows = starts.AsSpan(first, count);
        for (int i = 0; i < Steps.Length; i++)
        {
            if (i == 0 || !blocks.EncodesFirstOnly)
                Gather(table.Features, windows, Steps[i], blocks.Features, i * count);
            Gather(table.Targets, windows, Steps[i], blocks.Targets, i * count);
            Gather(table.Inputs, windows, Steps[i], blocks.RowInputs, i * count);
        }
        AddStartNoise(first, count, blocks.Features);
        if (blocks.Inputs.Rows == 0)
            return;
        for (int step = 0; step < Steps[^1]; step++)
            Gather(table.Inputs, windows, step, blocks.Inputs, step * count);
    }

    private void AddStartNoise(int first, int count, in Mat<T> features)
    {
        for (int feature = 0; feature < StartNoise.Length; feature++)
        {
            var values = features.Row(feature);
            for (int i = 0; i < count; i++)
                values[i] += noise[((first + i) * StartNoise.Length) + feature];
        }
    }

    /// <summary>Copies each window's row at a step into a column of the block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Gather(in Mat<T> rows, ReadOnlySpan<int> windows, int step, in Mat<T> block, int firstColumn)
    {
        int width = rows.Cols;
        for (int channel = 0; channel < block.Rows; channel++)
        {
            ReadOnlySpan<T> source = rows.Data.AsSpan((step * width) + channel);
            var target = block.Row(channel).Slice(firstColumn, windows.Length);
            for (int i = 0; i < windows.Length; i++)
                target[i] = source[windows[i] * width];
        }
    }
}
