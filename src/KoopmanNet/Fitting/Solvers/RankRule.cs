using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>Turns a <see cref="Rank"/> into a number of singular values.</summary>
internal static class RankRule
{
    // The median of fewer singular values than this says little about the noise.
    private const int FewestForMedian = 10;

    /// <summary>Applies the rule to the singular values of a matrix with these sides.</summary>
    public static int Choose(Rank rule, Svd svd, long features, long samples, List<string> warnings)
    {
        long shortSide = Math.Min(features, samples);
        long longSide = Math.Max(features, samples);
        double[] values = svd.Values[..(int)Math.Min(svd.Values.Length, shortSide)];
        int numerical = Math.Min(values.Length, svd.NumericalRank(longSide));
        if (rule.Count > numerical)
            warnings.Add($"The rank is {numerical}, not {rule.Count}: the data spans no more dimensions.");

        int wanted = rule switch
        {
            { Count: { } count } => count,
            { Share: { } share and < 1 } => CountHolding(share, values),
            { IsOptimal: true } => CountAboveNoise(values, (double)shortSide / longSide, warnings),
            _ => numerical,
        };
        return Math.Min(numerical, wanted);
    }

    /// <summary>The fewest leading values whose squares make up this share of the total.</summary>
    private static int CountHolding(double share, double[] values)
    {
        double wanted = share * values.Sum(value => value * value);
        double energy = 0;
        for (int i = 0; i < values.Length; i++)
        {
            energy += values[i] * values[i];
            if (energy >= wanted)
                return i + 1;
        }
        return values.Length;
    }

    private static int CountAboveNoise(double[] values, double aspectRatio, List<string> warnings)
    {
        double median = (values[(values.Length - 1) / 2] + values[values.Length / 2]) / 2;
        double threshold = median * GavishDonohoFactor(aspectRatio);
        int above = values.Count(value => value > threshold);
        if (above == 0 || values.Length < FewestForMedian)
        {
            warnings.Add(
                $"The optimal rank takes the median singular value as noise, and {above} of {values.Length} stand "
                    + "above it. If the data is not mostly noise, set the rank yourself."
            );
        }
        return Math.Max(1, above);
    }

    /// <summary>
    /// The best hard threshold under white noise of unknown size, as a multiple of the median singular value:
    /// ω(β) ≈ 0.56 β³ − 0.95 β² + 1.82 β + 1.43, where β is the short side over the long one (Gavish and Donoho, "The
    /// optimal hard threshold for singular values is 4/√3", 2014).
    /// </summary>
    private static double GavishDonohoFactor(double beta) =>
        (0.56 * beta * beta * beta) - (0.95 * beta * beta) + (1.82 * beta) + 1.43;
}
