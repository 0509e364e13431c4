using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>Total least squares DMD (Hemati, Rowley, Deem and Cattafesta, 2017): a projection of the pairs, and then least squares.</summary>
internal static class TotalLeastSquares
{
    // The estimate's variance has no bound as a direction of the data sinks to the level of the noise.
    private const double Clearance = 1.5;

    /// <summary>Keeps the leading directions of both rows of the pairs together. The inputs and the constant have no noise, and stay whole.</summary>
    public static PairFactor Denoise(PairFactor pairs, int rank, List<string> warnings)
    {
        int size = pairs.X.Cols,
            constant = pairs.HasConstant ? 1 : 0,
            free = rank - constant;
        var exact = pairs.X.ColRange(0, constant).Beside(pairs.U);
        var both = pairs.X.Beside(pairs.Y);
        var noisy = Without(exact);
        Svd joint = Svd.Of(Even(noisy, 0).Beside(Even(noisy, size))),
            first = Svd.Of(Even(noisy, 0));
        int clear = first.Values.Take(free).Count(value => value >= Clearance * joint.Values.ElementAtOrDefault(free));
        if (clear < free)
        {
            warnings.Add(
                $"Only {clear + constant} of {rank} directions of the observables stand clear of the noise, so the others are fitted by least squares. "
                    + "Use fewer observables or a lower rank, or the forward-backward solver."
            );
            noisy = Without(exact.Beside(first.U.ColRange(clear, free - clear)));
            joint = Svd.Of(Even(noisy, 0).Beside(Even(noisy, size)));
        }
        var leading = joint.U.ColRange(0, clear);
        var clean = both.Minus(noisy).Plus(leading * (leading.Transposed() * noisy));
        return pairs with { X = clean.ColRange(0, size), Y = clean.ColRange(size, size) };

        Mat<double> Without(Mat<double> columns) =>
            both.Minus(columns * LeastSquares.Solve(columns, both, pairs.Count).X);

        Mat<double> Even(Mat<double> values, int from) =>
            pairs.EvenNoise is { } map ? values.ColRange(from, size).TimesTransposed(map) : values.ColRange(from, size);
    }

    /// <summary>
    /// The method needs the same noise in every direction, and a dictionary magnifies some by many orders. This is the map of
    /// the observables that evens it out again, for equal noise in the scaled coordinates. It is null without a built-in dictionary.
    /// </summary>
    public static Mat<double>? EvenNoise(PairSource source, Pipeline lift)
    {
        int at = Array.FindIndex(lift.Layers, layer => layer is PolynomialLayer or RbfLayer or FourierLayer);
        if (at < 0)
            return null;
        Pipeline scale = new(lift.Inputs, lift.Layers[..at]),
            dictionary = new(scale.Outputs, lift.Layers[at..]);
        var points = StateSample.Draw(source, scale, 8 + (Math.Max(2048, 8 * lift.Outputs) / scale.Outputs), seed: 0);
        Mat<double> values = dictionary.ApplyToRows(points),
            r = new(lift.Outputs, lift.Outputs);
        for (int j = 0; j < points.Cols; j++)
            r = TallQr.Merge(
                r,
                dictionary
                    .ApplyToRows(Mat.Build(points.Rows, points.Cols, (i, c) => points[i, c] + (c == j ? 1e-3 : 0)))
                    .Minus(values)
            );
        return r.Whitener();
    }
}
