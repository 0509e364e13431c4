using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// Total least squares DMD (Hemati, Rowley, Deem and Cattafesta, 2017). Without noise, [X Y] has the rank of X. So the
/// pairs are projected onto that many leading singular vectors of [X Y], and least squares does the rest.
/// </summary>
internal static class TotalLeastSquares
{
    // The estimate's variance has no bound as a direction of the data sinks to the level of the noise. So a direction
    // must stand this many times above it.
    private const double Clearance = 1.5;

    /// <summary>
    /// Projects the pairs. The inputs and the constant have no noise, so what they explain stays whole.
    /// </summary>
    public static PairFactor Denoise(PairFactor pairs, int rank, List<string> warnings)
    {
        int size = pairs.X.Cols;
        int constants = pairs.HasConstant ? 1 : 0;
        int noisyRank = rank - constants;
        var noiseFree = pairs.X.ColRange(0, constants).Beside(pairs.U);
        var both = pairs.X.Beside(pairs.Y);

        var noisy = LeastSquares.Residual(noiseFree, both, pairs.Count);
        var ofBoth = SvdOfBoth(pairs, noisy);
        var ofFirst = Svd.Of(Whitened(pairs, noisy.ColRange(0, size)));
        double noiseLevel = ofBoth.Values.ElementAtOrDefault(noisyRank);
        int clear = ofFirst.Values.Take(noisyRank).Count(value => value >= Clearance * noiseLevel);
        if (clear < noisyRank)
        {
            warnings.Add(
                $"Only {clear + constants} of {rank} directions of the observables stand clear of the noise, "
                    + "so the others are fitted by least squares. "
                    + "Use fewer observables or a lower rank, or the forward-backward solver."
            );
            // To treat a regressor as free of noise is to fit it by least squares.
            var weak = ofFirst.U.ColRange(clear, noisyRank - clear);
            noisy = LeastSquares.Residual(noiseFree.Beside(weak), both, pairs.Count);
            ofBoth = SvdOfBoth(pairs, noisy);
        }

        var leading = ofBoth.U.ColRange(0, clear);
        var projected = leading * (leading.Transposed() * noisy);
        var clean = both.Minus(noisy).Plus(projected);
        return pairs with { X = clean.ColRange(0, size), Y = clean.ColRange(size, size) };
    }

    /// <summary>
    /// The method needs the same noise in every direction, and a dictionary magnifies some by many orders. Equal noise
    /// in the scaled coordinates gives the observables the covariance E[J · Jᵀ], where J is the dictionary's Jacobian.
    /// This is the map that whitens it, or null without a built-in dictionary.
    /// </summary>
    public static Mat<double>? NoiseWhitener(PairSource source, Pipeline lift)
    {
        const double Step = 1e-3;
        int dictionaryAt = Array.FindIndex(lift.Layers, layer => layer.StartsWithConstant);
        if (dictionaryAt < 0)
            return null;
        var scaling = new Pipeline(lift.Inputs, lift.Layers[..dictionaryAt]);
        var dictionary = new Pipeline(scaling.Outputs, lift.Layers[dictionaryAt..]);

        // Each point gives one difference for each coordinate.
        int differencesWanted = Math.Max(2048, 8 * lift.Outputs);
        var points = StateSample.Draw(source, scaling, 8 + (differencesWanted / scaling.Outputs), seed: 0);
        var values = dictionary.ApplyToRows(points);
        var r = new Mat<double>(lift.Outputs, lift.Outputs);
        for (int coordinate = 0; coordinate < points.Cols; coordinate++)
        {
            var moved = points.Copy();
            for (int i = 0; i < moved.Rows; i++)
                moved[i, coordinate] += Step;
            r = TallQr.Merge(r, dictionary.ApplyToRows(moved).Minus(values));
        }
        return r.Whitener();
    }

    private static Svd SvdOfBoth(PairFactor pairs, Mat<double> both)
    {
        int size = pairs.X.Cols;
        var first = Whitened(pairs, both.ColRange(0, size));
        var second = Whitened(pairs, both.ColRange(size, size));
        return Svd.Of(first.Beside(second));
    }

    private static Mat<double> Whitened(PairFactor pairs, Mat<double> observables) =>
        pairs.NoiseWhitener is { } whitener ? observables.TimesTransposed(whitener) : observables;
}
