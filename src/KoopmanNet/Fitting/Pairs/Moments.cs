using KoopmanNet.Analysis;
using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>The mean, standard deviation and range of each of some features, over the pairs.</summary>
internal sealed record Moments(long Count, double[] Mean, double[] Deviation, double[] Min, double[] Max)
{
    // The rows of a tally, which has a column for each feature. Squares are taken about the mean.
    private const int CountRow = 0;
    private const int MeanRow = 1;
    private const int SquaresRow = 2;
    private const int MinRow = 3;
    private const int MaxRow = 4;
    private const int TallyRows = 5;

    /// <summary>Whether the features look like the points of one field.</summary>
    public bool IsField => ChannelScales.LookLikeField(Deviation);

    /// <summary>The moments of the pairs' first states, or of their images under <paramref name="map"/>.</summary>
    public static Moments Of(PairSource source, Pipeline? map = null)
    {
        map ??= new(source.StateSize);
        return Of(source, map.Outputs, map.BlockSize, (pairs, first, block) => map.Apply(pairs, first, step: 0, block));
    }

    /// <summary>The moments of the inputs that act on the pairs. Without inputs the arrays are empty.</summary>
    public static Moments OfInputs(PairSource source)
    {
        int inputs = source.Layout.Inputs;
        if (inputs == 0)
            return new(0, [], [], [], []);
        int blockSize = new Pipeline(inputs).BlockSize;
        return Of(source, inputs, blockSize, (pairs, first, block) => pairs.Inputs(first, block));
    }

    /// <summary>
    /// Centres each feature and divides it by its deviation, or by the root mean square of all the deviations if the
    /// scale is <paramref name="shared"/>.
    /// </summary>
    public Scaling Standardise(bool shared)
    {
        double common = Math.Sqrt(Deviation.Average(deviation => deviation * deviation));
        bool useCommon = shared && common > 0;
        return Scaling.Of(Mean, [.. Deviation.Select((own, i) => useCommon ? common : SafeSpread(own, i))]);
    }

    /// <summary>Standardises each feature that varies. One that does not becomes zero, and so gets no effect.</summary>
    public Scaling StandardiseOrZero()
    {
        double[] shifts = [.. Mean.Select(mean => -mean)];
        double[] factors = [.. Deviation.Select((deviation, i) => ExceedsRounding(deviation, i) ? 1 / deviation : 0)];
        return new(shifts, factors, new double[Mean.Length]);
    }

    /// <summary>Takes the range of each feature to [−1, 1].</summary>
    public Scaling ToUnitBox()
    {
        double[] centres = [.. Min.Zip(Max, (low, high) => (low + high) / 2)];
        double[] halfWidths = [.. Min.Select((low, i) => SafeSpread((Max[i] - low) / 2, i))];
        return Scaling.Of(centres, halfWidths);
    }

    private static Moments Of(PairSource source, int features, int blockSize, Action<Windows, long, Mat<double>> fill)
    {
        var (count, tally) = source.Reduce(TallyOf, (a, b) => Merge(a.Values.Copy(), b.Values));
        PairSource.RequireFinite(tally);
        double[] deviations = [.. tally.Row(SquaresRow).ToArray().Select(squares => Math.Sqrt(squares / count))];
        double[] means = tally.Row(MeanRow).ToArray();
        return new(count, means, deviations, tally.Row(MinRow).ToArray(), tally.Row(MaxRow).ToArray());

        Mat<double> TallyOf(Windows pairs)
        {
            return pairs.Fold(blockSize, TallyRows, features, AddBlock).Aggregate(Merge);

            void AddBlock(long first, int size, Mat<double> total)
            {
                using var scratch = Scratch.Open();
                var block = scratch.Take(features, size);
                var part = scratch.Take(TallyRows, features);
                fill(pairs, first, block);
                for (int feature = 0; feature < features; feature++)
                    Tally(block.Row(feature), part, feature);
                Merge(total, part);
            }
        }
    }

    /// <summary>Writes one feature's column of a tally, and overwrites its values.</summary>
    private static void Tally(Span<double> values, Mat<double> tally, int feature)
    {
        // Summing differences from the first value keeps a large mean from costing digits.
        double origin = values[0];
        double sum = 0;
        double min = origin;
        double max = origin;
        foreach (double value in values)
        {
            sum += value - origin;
            min = double.MinNative(min, value);
            max = double.MaxNative(max, value);
        }
        double mean = origin + (sum / values.Length);
        Blas.Affine(values, values, before: -mean, factor: 1, after: 0);

        tally[CountRow, feature] = values.Length;
        tally[MeanRow, feature] = mean;
        tally[SquaresRow, feature] = Blas.Dot<double>(values, values);
        tally[MinRow, feature] = min;
        tally[MaxRow, feature] = max;
    }

    /// <summary>
    /// Adds a part to the total, in place (Chan, Golub and LeVeque, 1979). With counts n and m, and δ between the
    /// means, the mean gains δ · m / (n + m), and the squares gain the part's own and δ² · n · m / (n + m).
    /// </summary>
    private static Mat<double> Merge(Mat<double> total, Mat<double> part)
    {
        double before = total[CountRow, 0];
        double added = part[CountRow, 0];
        if (before == 0)
        {
            part.CopyTo(total);
            return total;
        }
        for (int i = 0; i < total.Cols; i++)
        {
            double delta = part[MeanRow, i] - total[MeanRow, i];
            total[CountRow, i] += added;
            total[MeanRow, i] += delta * added / (before + added);
            total[SquaresRow, i] += part[SquaresRow, i] + (delta * delta * before * added / (before + added));
            total[MinRow, i] = Math.Min(total[MinRow, i], part[MinRow, i]);
            total[MaxRow, i] = Math.Max(total[MaxRow, i], part[MaxRow, i]);
        }
        return total;
    }

    private bool ExceedsRounding(double spread, int feature) => spread > 1e-13 * Math.Abs(Mean[feature]);

    /// <summary>What to divide by. A feature that is constant but for rounding must not have that blown up.</summary>
    private double SafeSpread(double spread, int feature) =>
        ExceedsRounding(spread, feature) ? spread : Math.Max(1, Math.Abs(Mean[feature]));
}
