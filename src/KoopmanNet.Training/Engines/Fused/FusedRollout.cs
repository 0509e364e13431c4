using System.Numerics;
using System.Runtime.CompilerServices;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// The Koopman layer's forward and backward pass over a tile. It goes from one sampled step to the next in hops of 2ⁿ
/// steps, by the transition squared n times. Inputs act at every step, so with them every hop is one step.
/// </summary>
internal sealed class FusedRollout<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly int latent;

    // For each n, the matrix that takes [y; 1; u] to y after 2ⁿ steps, and the gradient there.
    private readonly Mat<T>[] powers,
        atPowers;

    // A block of columns before and after each hop: [y; 1; u], and the gradient at y.
    private readonly Mat<T> path,
        atPath;

    // Each hop's n, and the sample that it lands on or else -1.
    private readonly (int Level, int Sample)[] hops;
    private int hopCount,
        top;

    public FusedRollout(Architecture shape, int windows, int samples)
    {
        latent = shape.Latent;
        (int, int)[] levels =
        [
            .. Enumerable.Repeat(shape.Shapes[^1], shape.Inputs > 0 ? 1 : BitOperations.Log2((uint)shape.Horizon) + 1),
        ];
        (powers, atPowers) = (new Packed<T>(levels).Matrices, new Packed<T>(levels).Matrices);
        hops = new (int, int)[shape.Inputs > 0 ? shape.Horizon : Math.Min(shape.Horizon, samples * levels.Length)];
        atPath = Mat.Aligned<T>(latent, windows * (hops.Length + 1));
        path = Mat.Aligned<T>(latent + 1 + shape.Inputs, atPath.Cols);
        path.Fill(T.One);
        Inputs = path.RowRange(latent + 1, shape.Inputs);
    }

    /// <summary>Where the caller puts the inputs, a block of columns for each step.</summary>
    public Mat<T> Inputs { get; }

    /// <summary>Writes a block of columns for each of the steps after the first, which is 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward(in Mat<T> transition, in Mat<T> start, int[] steps, in Mat<T> forecast)
    {
        Plan(steps);
        transition.CopyTo(powers[0]);
        for (int n = 0; n < top; n++)
        {
            // Twice [A; c] is [A·A; c·A + c].
            Blas.Multiply(powers[n], powers[n].RowRange(0, latent), powers[n + 1]);
            AddOffset(powers[n + 1], powers[n]);
        }
        int count = start.Cols;
        start.CopyTo(path);
        for (int i = 0; i < hopCount; i++)
        {
            var next = path.Block(0, latent, (i + 1) * count, count);
            Blas.TransposeMultiply(powers[hops[i].Level], path.ColRange(i * count, count), next);
            if (hops[i].Sample >= 0)
                next.CopyTo(forecast.ColRange(hops[i].Sample * count, count));
        }
    }

    /// <summary>Adds to the gradients at the start and at the transition, given the one at the last forecast.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Backward(in Mat<T> atForecast, in Mat<T> atStart, in Mat<T> atTransition)
    {
        int count = atStart.Cols;
        atForecast.ColRange(hops[hopCount - 1].Sample * count, count).CopyTo(atPath.ColRange(hopCount * count, count));
        for (int i = hopCount - 1; i >= 0; i--)
        {
            var before = i == 0 ? atStart : atPath.ColRange(i * count, count);
            int sample = i == 0 ? -1 : hops[i - 1].Sample;
            if (sample >= 0)
                atForecast.ColRange(sample * count, count).CopyTo(before);
            Blas.Multiply(
                powers[hops[i].Level].RowRange(0, latent),
                atPath.ColRange((i + 1) * count, count),
                before,
                add: i == 0 || sample >= 0
            );
        }

        atPowers[0] = atTransition;
        for (int n = 1; n <= top; n++)
            atPowers[n].Flat(0, latent + 1).Clear();
        for (int first = 0, end = 1; first < hopCount; first = end++)
        {
            // Hops of one length share a product, which is faster on long rows.
            while (end < hopCount && hops[end].Level == hops[first].Level)
                end++;
            int columns = (end - first) * count;
            Blas.MultiplyTranspose(
                path.ColRange(first * count, columns),
                atPath.ColRange((first + 1) * count, columns),
                atPowers[hops[first].Level],
                add: true
            );
        }
        for (int n = top - 1; n >= 0; n--)
        {
            Blas.MultiplyTranspose(atPowers[n + 1], powers[n].RowRange(0, latent), atPowers[n], add: true);
            Blas.TransposeMultiply(powers[n], atPowers[n + 1], atPowers[n].RowRange(0, latent), add: true);
            AddOffset(atPowers[n], atPowers[n + 1]);
        }
    }

    private void AddOffset(in Mat<T> target, in Mat<T> source) =>
        Blas.Combine(target.Row(latent), T.One, target.Row(latent), T.One, source.Row(latent));

    private void Plan(int[] steps)
    {
        (hopCount, top) = (0, 0);
        for (int sample = 0; sample + 1 < steps.Length; sample++)
        {
            for (int left = steps[sample + 1] - steps[sample]; left > 0; )
            {
                int level = Math.Min(BitOperations.Log2((uint)left), powers.Length - 1);
                left -= 1 << level;
                (hops[hopCount++], top) = ((level, left == 0 ? sample : -1), Math.Max(top, level));
            }
        }
    }
}
