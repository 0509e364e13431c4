using KoopmanNet.Data;
using KoopmanNet.Fitting;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// The start for a state that is measured: affine DMD on the leading features y, by least squares on
/// <code>y' = K · y + c + B · u,   targets = C · y + d + D · u</code>
/// </summary>
internal static class DmdStart
{
    public static LinearStart Fit(
        PairSource source,
        Coordinates coordinates,
        AutoencoderOptions model,
        List<string> warnings
    )
    {
        int rank = Math.Min(coordinates.Features, model.Latent);
        int inputs = coordinates.Inputs;
        int regressors = rank + 1 + inputs;
        var (count, r) = source.Factor(regressors, regressors + rank + coordinates.Targets, Fill);
        if (coordinates.FeatureNoise is [_, ..] noise)
        {
            // Noise of deviation σ in a regressor has the effect of a ridge of count · σ² on its coefficients.
            r = r.Above(Mat.Build(rank, r.Cols, (i, j) => i == j ? Math.Sqrt(count) * noise[i] : 0));
        }
        var y = r.ColRange(0, rank);
        var one = r.ColRange(rank, 1);
        var u = r.ColRange(rank + 1, inputs);
        var next = r.ColRange(regressors, rank);
        var targets = r.ColRange(regressors + rank, coordinates.Targets);

        var transition = LeastSquares.Solve(r.ColRange(0, regressors), next, count).X;
        if (InputIdentifiability.Warning(y.Beside(one), u, count) is { } warning)
            warnings.Add(warning);

        var origin = new Mat<double>(1, rank);
        if (model.Stable)
        {
            origin = LinearStart.FixedPoint(transition, count);
            y = y.Minus(one * origin);
            transition = StableTransition(y, u, next.Minus(one * origin), count);
        }
        var directInputs = u.ColRange(0, coordinates.Layout.DirectInputs);
        return new(origin, transition, LeastSquares.Solve(y.Beside(one).Beside(directInputs), targets, count).X);

        // A column for each pair: [y; 1; u; y'; targets].
        void Fill(Windows pairs, long first, Mat<double> block)
        {
            using var scratch = Scratch.Open();
            var now = scratch.Take(coordinates.Width, block.Cols);
            var nextFeatures = scratch.Take(coordinates.Features, block.Cols);
            coordinates.Write(pairs, first, now);
            coordinates.ToFeatures.Apply(pairs, first, 1, nextFeatures);

            now.RowRange(0, rank).CopyTo(block);
            block.Row(rank).Fill(1);
            now.RowRange(coordinates.Features + coordinates.Targets, inputs).CopyTo(block.RowRange(rank + 1, inputs));
            nextFeatures.RowRange(0, rank).CopyTo(block.RowRange(regressors, rank));
            now.RowRange(coordinates.Features, coordinates.Targets)
                .CopyTo(block.RowRange(regressors + rank, coordinates.Targets));
        }
    }

    /// <summary>[K 0 B]ᵀ: K is fitted without an offset and made stable, and B is fitted to what it leaves.</summary>
    private static Mat<double> StableTransition(Mat<double> y, Mat<double> u, Mat<double> next, long count)
    {
        int rank = y.Cols;
        var k = LeastSquares.Solve(y.Beside(u), next, count).X.RowRange(0, rank);
        k = Stabiliser.Project(k.Transposed())?.Transposed() ?? k;
        var b = LeastSquares.Solve(u, next.Minus(y * k), count).X;
        return k.Above(new(1, rank)).Above(b);
    }
}
