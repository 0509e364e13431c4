using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>The mean, standard deviation and range of each feature over the first states of some pairs.</summary>
internal sealed record Moments(long Count, double[] Mean, double[] Deviation, double[] Min, double[] Max)
{
    private const int CountRow = 0,
        MeanRow = 1,
        SquaresRow = 2,
        MinRow = 3,
        MaxRow = 4,
        Rows = 5,
        FewestFieldChannels = 17;

    /// <summary>Whether the features look like one field: many, and neighbours of about the same deviation.</summary>
    public bool IsField =>
        Deviation.Length >= FewestFieldChannels
        && Deviation
            .Zip(Deviation.Skip(1))
            .Count(pair => Math.Max(pair.First, pair.Second) > 3 * Math.Min(pair.First, pair.Second))
            <= Deviation.Length / 10;

    /// <summary>The moments of the delayed states, or of their images under <paramref name="map"/>.</summary>
    public static Moments Of(PairSource source, Pipeline? map = null)
    {
        map ??= new(source.StateSize);
        var (count, all) = source.Reduce(
            pairs =>
                pairs
                    .Fold(map.BlockSize, Rows, map.Outputs, (first, size, total) =>
                    {
                        using var scratch = Scratch.Open();
                        Mat<double> block = scratch.Take(map.Outputs, size),
                            part = scratch.Take(Rows, map.Outputs);
                        map.Apply(pairs, first, 0, block);
                        for (int i = 0; i < block.Rows; i++)
                            Describe(block.Row(i), part, i);
                        Merge(total, part);
                    })
                    .Aggregate(Merge),
            (a, b) => Merge(a.Values.Copy(), b.Values)
        );
        PairSource.RequireFinite(all);
        return new(
            count,
            all.Row(MeanRow).ToArray(),
            [.. all.Row(SquaresRow).ToArray().Select(sum => Math.Sqrt(sum / count))],
            all.Row(MinRow).ToArray(),
            all.Row(MaxRow).ToArray()
        );
    }

    /// <summary>Centres each feature, and divides by its deviation, or by their root mean square if the scale is <paramref name="shared"/>.</summary>
    public Scaling Standardise(bool shared)
    {
        double common = Math.Sqrt(Deviation.Average(d => d * d));
        return Scaling.Of(Mean, [.. Deviation.Select((d, i) => shared && common > 0 ? common : OrOne(d, i))]);
    }

    /// <summary>Takes the range of each feature to [−1, 1].</summary>
    public Scaling ToUnitBox() =>
        Scaling.Of(
            [.. Min.Zip(Max, (low, high) => (low + high) / 2)],
            [.. Min.Select((low, i) => OrOne((Max[i] - low) / 2, i))]
        );

    private static void Describe(Span<double> values, Mat<double> part, int i)
    {
        double origin = values[0],
            sum = 0,
            min = origin,
            max = origin;
        foreach (double value in values)
            (sum, min, max) = (sum + (value - origin), double.MinNative(min, value), double.MaxNative(max, value));
        double mean = origin + (sum / values.Length);
        Blas.Affine(values, values, -mean, 1, 0);
        (part[CountRow, i], part[MeanRow, i], part[SquaresRow, i], part[MinRow, i], part[MaxRow, i]) = (
            values.Length,
            mean,
            Blas.Dot<double>(values, values),
            min,
            max
        );
    }

    /// <summary>Chan's update, in place.</summary>
    private static Mat<double> Merge(Mat<double> total, Mat<double> part)
    {
        double before = total[CountRow, 0],
            added = part[CountRow, 0];
        if (before == 0)
        {
            part.CopyTo(total);
            return total;
        }
        for (int i = 0; i < total.Cols; i++)
        {
            double shift = part[MeanRow, i] - total[MeanRow, i];
            total[CountRow, i] += added;
            total[MeanRow, i] += shift * added / (before + added);
            total[SquaresRow, i] += part[SquaresRow, i] + (shift * shift * before * added / (before + added));
            (total[MinRow, i], total[MaxRow, i]) = (
                Math.Min(total[MinRow, i], part[MinRow, i]),
                Math.Max(total[MaxRow, i], part[MaxRow, i])
            );
        }
        return total;
    }

    // A feature that is constant but for rounding must not have that rounding blown up.
    private double OrOne(double spread, int i) =>
        spread > 1e-13 * Math.Abs(Mean[i]) ? spread : Math.Max(1, Math.Abs(Mean[i]));
}
