using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// Finds the directions of wide data that hold nothing but the rounding of its stored values. Few digits alone prove
/// nothing, since the values may be exact. So directions are dropped only if together they are as large as rounding
/// would make them, are a small part of the motion, and take no channel's own signal with them.
/// </summary>
internal sealed class RoundingFloor
{
    // How far the largest singular value of the errors may exceed its estimate.
    private const double Margin = 1.2;

    // The bounds on the energy that is dropped, as a multiple of what rounding would put there.
    private const double LeastEnergy = 0.1;
    private const double MostEnergy = 4;

    // Data that moves by only a digit or so has errors that follow the signal, and cannot be told from it.
    private const double MostShareOfMotion = 0.01;

    // A channel may lose this many times its own rounding, or this share of its size, both as root mean squares.
    private const double MostLossOverRounding = 4;
    private const double NegligibleLoss = 1e-5;

    // So many random directions measure a channel's loss to about an eighth.
    private const int Probes = 32;

    private readonly PairSource source;
    private readonly CompressedPairs compressed;

    private RoundingFloor(PairSource source, CompressedPairs compressed)
    {
        this.source = source;
        this.compressed = compressed;
    }

    /// <summary>
    /// Null where the data cannot have such a floor, which saves a pass and an SVD. A few channels are left whole too:
    /// their models are small, and a fit uses their delays to average the rounding away.
    /// </summary>
    public static RoundingFloor? Of(PairSource source, CompressedPairs compressed)
    {
        if (source.Channels <= DictionaryOptions.Narrow)
            return null;
        var firstState = Mat.Row(source.First.State.AsSpan(0, source.Layout.OutputSize));
        var precision = StoredPrecision.Of([firstState]);
        if (!precision.IsRounded)
            return null;

        // X is triangular, and a column that adds only rounding to those before it has a small diagonal entry. The
        // bound is generous: each value is given the step of a state's whole length.
        var x = compressed.Factor.X;
        double pairs = compressed.Factor.Count;
        double step = precision.Step(x.Norm() / Math.Sqrt(pairs));
        double bound = 10 * step * (Math.Sqrt(pairs) + Math.Sqrt(firstState.Cols));
        return Enumerable.Range(0, x.Cols).Any(i => Math.Abs(x[i, i]) <= bound) ? new(source, compressed) : null;
    }

    /// <summary>How many directions stand above the floor. All of them do where there is none.</summary>
    /// <param name="svd">Of the compressed pairs' first states.</param>
    /// <param name="rank">Their numerical rank.</param>
    public int RankAbove(Svd svd, int rank)
    {
        var noise = RoundingNoise.Of(source);
        double threshold = Margin * noise.LargestValue;
        int above = svd.Values.Take(rank).Count(value => value > threshold);
        if (above == 0 || above == rank)
            return rank;

        // The directions that are kept take their share of the errors, from the rows and from the columns.
        double shareOfRows = 1 - ((double)above / compressed.Factor.Count);
        double shareOfColumns = 1 - ((double)above / noise.OfChannels.Length);
        double expected = noise.Energy * shareOfRows * shareOfColumns;
        double dropped = svd.Values[above..rank].Sum(value => value * value);
        bool looksLikeRounding = dropped >= LeastEnergy * expected && dropped <= MostEnergy * expected;
        bool isSmall = dropped <= MostShareOfMotion * noise.Motion;
        return looksLikeRounding && isSmall && SparesEveryChannel(svd, above, rank, noise) ? above : rank;
    }

    /// <summary>
    /// A channel in small units may lie wholly beneath the rounding of the others. What a channel loses is the length
    /// of its row of V · Σ over the dropped directions. Its square is the mean square of that row times normal vectors.
    /// </summary>
    private bool SparesEveryChannel(Svd svd, int kept, int rank, RoundingNoise noise)
    {
        var rng = new Rng(0);
        var weights = Mat.Build(rank - kept, Probes, (i, _) => svd.Values[kept + i] * rng.Normal());
        var coordinates = svd.V.ColRange(kept, rank - kept) * weights;
        var probed = compressed.Restore?.Invoke(coordinates).Transposed() ?? coordinates;
        return Enumerable.Range(0, probed.Rows).All(IsSpared);

        bool IsSpared(int channel)
        {
            double loss = probed.RowRange(channel, 1).Norm() / Math.Sqrt(Probes);
            double rounding = Math.Sqrt(noise.OfChannels[channel]);
            double size = Math.Sqrt(noise.SquaresOfChannels[channel]);
            // The decomposition's own error is in every channel, even one that is all zeros.
            double arithmetic = svd.Values[0] * Svd.Tolerance(svd.Values.Length, compressed.Factor.Count);
            return loss <= (MostLossOverRounding * rounding) + (NegligibleLoss * size) + arithmetic;
        }
    }
}
