using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// A seeded sample of distinct states, from which a dictionary takes its centres and bandwidth. It holds the states
/// whose values hash lowest, so it depends on neither the order of the data nor how that is cut into parts.
/// </summary>
internal static class StateSample
{
    /// <summary>The images under a map of at most so many states, a row for each, in random order.</summary>
    public static Mat<double> Draw(PairSource source, Pipeline map, int size, int seed)
    {
        // Each row of a summary holds a hash, and then the image of its state.
        var sample = source.Reduce(pairs => SampleOf(pairs, map, size, seed), (a, b) => Merge(a, b, size));
        return sample.Values.ColRange(1, map.Outputs).Copy();
    }

    private static Mat<double> SampleOf(Windows pairs, Pipeline map, int size, int seed)
    {
        var chosen = LowestHashes(pairs, size, seed);
        var sample = new Mat<double>(chosen.Length, 1 + map.Outputs);
        for (int i = 0; i < chosen.Length; i++)
        {
            var (hash, state) = chosen[i];
            sample[i, 0] = hash;
            map.ApplyToRows(state).CopyTo(sample.Block(i, 1, 1, map.Outputs));
        }
        return sample;
    }

    /// <summary>The first states of pairs, each as a view of one row, by rising hash.</summary>
    private static KeyValuePair<double, Mat<double>>[] LowestHashes(Windows pairs, int size, int seed)
    {
        var lowest = new SortedDictionary<double, Mat<double>>();
        double bound = double.PositiveInfinity;
        foreach (var run in pairs.Runs)
        {
            var states = pairs.Layout.EncoderRows(run);
            for (int row = 0; row < states.Rows - 1; row++)
            {
                double hash = Hash(states.Row(row), seed);
                if (hash >= bound)
                    continue;
                lowest.TryAdd(hash, states.RowRange(row, 1));
                if (lowest.Count < 2 * size)
                    continue;

                double[] upperHalf = [.. lowest.Keys.Skip(size)];
                bound = upperHalf[0];
                foreach (double dropped in upperHalf)
                    lowest.Remove(dropped);
            }
        }
        return [.. lowest.Take(size)];
    }

    private static Mat<double> Merge(Summary first, Summary second, int size)
    {
        var both = first.Values.Above(second.Values);
        int[] kept = [.. Enumerable.Range(0, both.Rows).DistinctBy(HashOf).OrderBy(HashOf).Take(size)];
        return Mat.Build(kept.Length, both.Cols, (i, j) => both[kept[i], j]);

        double HashOf(int row) => both[row, 0];
    }

    /// <summary>A number from 0 to 1 that the state's bits and the seed decide.</summary>
    private static double Hash(ReadOnlySpan<double> state, int seed)
    {
        const long OddMultiplier = 0x2545F4914F6CDD1D;
        long mixed = 0;
        foreach (double value in state)
            mixed = (long.RotateLeft(mixed, 23) ^ BitConverter.DoubleToInt64Bits(value)) * OddMultiplier;
        return new Rng(seed, mixed).Uniform(0, 1);
    }
}
