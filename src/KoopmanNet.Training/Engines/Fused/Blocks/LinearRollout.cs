using System.Numerics;
using System.Runtime.CompilerServices;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// The rollout of y' = K · y + c + B · u. It goes from one sampled step to the next in hops of 2ⁿ steps, by the
/// transition squared n times. Inputs act at every step, so with them every hop is one step.
/// </summary>
internal sealed class LinearRollout<T> : IRollout<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int NoSample = -1;

    private readonly int latent;
    private readonly int transitionIndex;
    private readonly Mat<T> transition;

    // For each level n, the matrix that takes [y; 1; u] to y after 2ⁿ steps.
    private readonly Mat<T>[] powers;
    private readonly Mat<T>[] atPowers;

    // A block of columns before and after each hop: [y; 1; u], and the gradient at y.
    private readonly Mat<T> path;
    private readonly Mat<T> atPath;

    // Each hop's level, and the sample that it lands on.
    private readonly (int Level, int Sample)[] hops;
    private int hopCount;
    private int topLevel;

    public LinearRollout(Architecture shape, Mat<T> transition, int windows, int samples)
    {
        this.transition = transition;
        latent = shape.Latent;
        transitionIndex = shape.Transition;

        int levels = shape.Inputs > 0 ? 1 : BitOperations.Log2((uint)shape.Horizon) + 1;
        (int, int)[] powerShapes = [.. Enumerable.Repeat(shape.Shapes[shape.Transition], levels)];
        powers = new Packed<T>(powerShapes).Matrices;
        atPowers = new Packed<T>(powerShapes).Matrices;

        int mostHops = shape.Inputs > 0 ? shape.Horizon : Math.Min(shape.Horizon, samples * levels);
        hops = new (int, int)[mostHops];
        atPath = Mat.Aligned<T>(latent, windows * (mostHops + 1));
        path = Mat.Aligned<T>(latent + 1 + shape.Inputs, atPath.Cols);
        path.Fill(T.One);
        Inputs = path.RowRange(latent + 1, shape.Inputs);
    }

    public Mat<T> Inputs { get; }

    /// <summary>Covers each gap between samples with the longest hops that fit.</summary>
    public void Plan(int[] steps)
    {
        hopCount = 0;
        topLevel = 0;
        for (int sample = 0; sample + 1 < steps.Length; sample++)
        {
            int stepsLeft = steps[sample + 1] - steps[sample];
            while (stepsLeft > 0)
            {
                int level = Math.Min(BitOperations.Log2((uint)stepsLeft), powers.Length - 1);
                stepsLeft -= 1 << level;
                hops[hopCount++] = (level, stepsLeft == 0 ? sample : NoSample);
                topLevel = Math.Max(topLevel, level);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward(in Mat<T> input, in Mat<T> output)
    {
        SquareTransition();
        int count = input.Cols;
        input.CopyTo(path);
        for (int i = 0; i < hopCount; i++)
        {
            var (level, sample) = hops[i];
            var next = path.Block(0, latent, (i + 1) * count, count);
            Blas.TransposeMultiply(powers[level], path.ColRange(i * count, count), next);
            if (sample != NoSample)
                next.CopyTo(output.ColRange(sample * count, count));
        }
    }

    public void Backward(in Mat<T> atOutput, in Mat<T> atInput, Packed<T> gradient)
    {
        BackAlongPath(atOutput, atInput);
        atPowers[0] = gradient.Matrices[transitionIndex];
        AddPowerGradients(atInput.Cols);
        BackThroughSquarings();
    }

    /// <summary>Twice the step [A; c] is [A · A; c · A + c].</summary>
    private void SquareTransition()
    {
        transition.CopyTo(powers[0]);
        for (int n = 0; n < topLevel; n++)
        {
            Blas.Multiply(powers[n], powers[n].RowRange(0, latent), powers[n + 1]);
            AddOffsetRow(powers[n + 1], powers[n]);
        }
    }

    /// <summary>The gradient before a hop is A times that after it, plus that of a sample which lies there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void BackAlongPath(in Mat<T> atForecast, in Mat<T> atStart)
    {
        int count = atStart.Cols;
        int lastSample = hops[hopCount - 1].Sample;
        atForecast.ColRange(lastSample * count, count).CopyTo(atPath.ColRange(hopCount * count, count));
        for (int i = hopCount - 1; i > 0; i--)
        {
            var atBefore = atPath.ColRange(i * count, count);
            var atAfter = atPath.ColRange((i + 1) * count, count);
            int sample = hops[i - 1].Sample;
            if (sample != NoSample)
                atForecast.ColRange(sample * count, count).CopyTo(atBefore);
            Blas.Multiply(powers[hops[i].Level].RowRange(0, latent), atAfter, atBefore, add: sample != NoSample);
        }
        Blas.Multiply(powers[hops[0].Level].RowRange(0, latent), atPath.ColRange(count, count), atStart, add: true);
    }

    /// <summary>
    /// Adds (before) · (gradient after)ᵀ of each hop to its level. Like hops in a row share a product.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddPowerGradients(int count)
    {
        for (int n = 1; n <= topLevel; n++)
            atPowers[n].Flat(0, latent + 1).Clear();

        int first = 0;
        while (first < hopCount)
        {
            int level = hops[first].Level;
            int end = first + 1;
            while (end < hopCount && hops[end].Level == level)
                end++;
            int columns = (end - first) * count;
            var before = path.ColRange(first * count, columns);
            var atAfter = atPath.ColRange((first + 1) * count, columns);
            Blas.MultiplyTranspose(before, atAfter, atPowers[level], add: true);
            first = end;
        }
    }

    /// <summary>The product rule on <see cref="SquareTransition"/>, from the top level down.</summary>
    private void BackThroughSquarings()
    {
        for (int n = topLevel - 1; n >= 0; n--)
        {
            Blas.MultiplyTranspose(atPowers[n + 1], powers[n].RowRange(0, latent), atPowers[n], add: true);
            Blas.TransposeMultiply(powers[n], atPowers[n + 1], atPowers[n].RowRange(0, latent), add: true);
            AddOffsetRow(atPowers[n], atPowers[n + 1]);
        }
    }

    private void AddOffsetRow(in Mat<T> target, in Mat<T> source) =>
        Blas.Combine(target.Row(latent), T.One, target.Row(latent), T.One, source.Row(latent));
}
