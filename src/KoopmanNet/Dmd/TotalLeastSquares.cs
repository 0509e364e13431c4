using KoopmanNet.Numerics;

namespace KoopmanNet;

/// <summary>Total least squares DMD (Hemati, Rowley, Deem and Cattafesta, 2017): a projection of the pairs, and then least squares.</summary>
internal static class TotalLeastSquares
{
    /// <summary>Keeps the leading directions of both rows of the pairs together. The inputs and the constant have no noise, and stay whole.</summary>
    public static PairFactor Denoise(PairFactor pairs, int rank)
    {
        int constant = pairs.HasConstant ? 1 : 0;
        var exact = pairs.X.ColRange(0, constant).Beside(pairs.U);
        var both = pairs.X.Beside(pairs.Y);
        var explained = exact * LeastSquares.Solve(exact, both, pairs.Count).X;
        var noisy = both.Minus(explained);
        var leading = Svd.Of(noisy).V.ColRange(0, rank - constant);
        var clean = explained.Plus((noisy * leading).TimesTransposed(leading));
        return pairs with { X = clean.ColRange(0, pairs.X.Cols), Y = clean.ColRange(pairs.X.Cols, pairs.X.Cols) };
    }
}
