using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>A seeded sample of distinct states, from which a dictionary takes its centres and bandwidth.</summary>
internal static class StateSample
{
    /// <summary>
    /// The images of the states whose values hash lowest, a row for each. The choice depends on neither the order of the
    /// data nor how it is cut into parts.
    /// </summary>
    public static Mat<double> Draw(PairSource source, Pipeline map, int size, int seed)
    {
        var sample = source.Reduce(
            pairs =>
            {
                var lowest = new SortedDictionary<double, (int Run, int Row)>();
                double bound = double.PositiveInfinity;
                for (int run = 0; run < pairs.Runs.Length; run++)
                {
                    var states = pairs.Layout.EncoderRows(pairs.Runs[run]);
                    for (int row = 0; row < states.Rows - 1; row++)
                    {
                        if (
                            Hash(states.Row(row), seed) is var key
                            && key < bound
                            && lowest.TryAdd(key, (run, row))
                            && lowest.Count == 2 * size
                        )
                        {
                            double[] dropped = [.. lowest.Keys.Skip(size)];
                            bound = dropped[0];
                            Array.ForEach(dropped, high => lowest.Remove(high));
                        }
                    }
                }
                var chosen = lowest.Take(size).ToArray();
                var images = new Mat<double>(chosen.Length, 1 + map.Outputs);
                for (int i = 0; i < chosen.Length; i++)
                {
                    images[i, 0] = chosen[i].Key;
                    map.ApplyToRows(
                            pairs.Layout.EncoderRows(pairs.Runs[chosen[i].Value.Run]).RowRange(chosen[i].Value.Row, 1)
                        )
                        .CopyTo(images.Block(i, 1, 1, map.Outputs));
                }
                return images;
            },
            (a, b) =>
            {
                var both = a.Values.Above(b.Values);
                int[] rows =
                [
                    .. Enumerable.Range(0, both.Rows).DistinctBy(i => both[i, 0]).OrderBy(i => both[i, 0]).Take(size),
                ];
                return Mat.Build(rows.Length, both.Cols, (i, j) => both[rows[i], j]);
            }
        );
        return sample.Values.ColRange(1, map.Outputs).Copy();
    }

    public static double MedianDistance(Mat<double> sample)
    {
        double[] squares =
        [
            .. Enumerable
                .Range(1, sample.Rows - 1)
                .Select(i => SquaredDistance(sample.Row(i), sample.Row(i - 1)))
                .Order(),
        ];
        return squares.Length > 0 && squares[squares.Length / 2] > 0 ? Math.Sqrt(squares[squares.Length / 2]) : 1;
    }

    /// <summary>Lloyd's k-means from the first rows, which are in random order. There are no more centres than rows.</summary>
    public static Mat<double> Clusters(Mat<double> sample, int count)
    {
        var centres = sample.RowRange(0, Math.Min(count, sample.Rows)).Copy();
        for (int round = 0; round < 10; round++)
        {
            var sums = new Mat<double>(centres.Rows, centres.Cols);
            int[] members = new int[centres.Rows];
            for (int i = 0; i < sample.Rows; i++)
            {
                var (nearest, least) = (0, double.PositiveInfinity);
                for (int c = 0; c < centres.Rows; c++)
                {
                    if (SquaredDistance(sample.Row(i), centres.Row(c)) is var distance && distance < least)
                        (nearest, least) = (c, distance);
                }
                members[nearest]++;
                Blas.Combine<double>(sums.Row(nearest), 1, sums.Row(nearest), 1, sample.Row(i));
            }
            for (int c = 0; c < centres.Rows; c++)
            {
                if (members[c] > 0)
                    Blas.Scale<double>(centres.Row(c), sums.Row(c), 1.0 / members[c]);
            }
        }
        return centres;
    }

    private static double SquaredDistance(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
            sum += (a[i] - b[i]) * (a[i] - b[i]);
        return sum;
    }

    private static double Hash(ReadOnlySpan<double> state, int seed)
    {
        long mixed = 0;
        foreach (double value in state)
            mixed = (long.RotateLeft(mixed, 23) ^ BitConverter.DoubleToInt64Bits(value)) * 0x2545F4914F6CDD1D;
        return new Rng(seed, mixed).Uniform(0, 1);
    }
}
