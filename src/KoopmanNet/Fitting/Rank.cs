using KoopmanNet.Numerics;

namespace KoopmanNet;

/// <summary>How many singular values a fit keeps. The default is <see cref="Auto"/>.</summary>
public readonly record struct Rank
{
    /// <summary>The numerical rank: all that stand clear of rounding error.</summary>
    public static Rank Auto => default;

    /// <summary>Those above the noise, by the threshold of Gavish and Donoho. It needs data whose singular values are mostly noise.</summary>
    public static Rank Optimal => new() { IsOptimal = true };

    internal int? Count { get; private init; }

    internal double? Share { get; private init; }

    internal bool IsOptimal { get; private init; }

    /// <summary>The same as <see cref="Fixed"/>.</summary>
    public static implicit operator Rank(int count) => Fixed(count);

    /// <summary>This many, or the numerical rank if that is lower.</summary>
    public static Rank Fixed(int count)
    {
        KoopmanException.Require(count >= 1, "model.rank", $"The rank is {count}, but must be 1 or more.");
        return new() { Count = count };
    }

    /// <summary>The fewest whose squares make up this share of the total.</summary>
    public static Rank Energy(double share)
    {
        KoopmanException.Require(
            share is > 0 and <= 1,
            "model.rank",
            $"The rank's energy is {share}, but must be above 0 and at most 1, such as 0.999."
        );
        return new() { Share = share };
    }

    /// <inheritdoc/>
    public override string ToString() =>
        Count is { } count ? $"{count}"
        : Share is { } share ? $"energy {share}"
        : IsOptimal ? "optimal"
        : "auto";

    /// <summary>Applies the rule to the singular values of a matrix with these sides.</summary>
    internal int Choose(Svd svd, long features, long samples, List<string> warnings)
    {
        double[] values = svd.Values[..(int)Math.Min(svd.Values.Length, Math.Min(features, samples))];
        int numerical = Math.Min(values.Length, svd.NumericalRank(Math.Max(features, samples)));
        if (Count > numerical)
            warnings.Add($"The rank is {numerical}, not {Count}: the data spans no more dimensions.");
        if (Share is { } share and < 1)
        {
            double wanted = share * values.Sum(value => value * value),
                sum = 0;
            return Math.Min(numerical, 1 + values.TakeWhile(value => (sum += value * value) < wanted).Count());
        }
        if (!IsOptimal)
            return Math.Min(numerical, Count ?? numerical);
        double beta = (double)Math.Min(features, samples) / Math.Max(features, samples),
            median = (values[(values.Length - 1) / 2] + values[values.Length / 2]) / 2;
        double threshold = median * ((((((0.56 * beta) - 0.95) * beta) + 1.82) * beta) + 1.43);
        int above = values.Count(value => value > threshold);
        if (above == 0 || values.Length < 10)
            warnings.Add(
                $"The optimal rank takes the median singular value as noise, and {above} of {values.Length} stand above it. "
                    + "If the data is not mostly noise, set the rank yourself."
            );
        return Math.Min(numerical, Math.Max(1, above));
    }
}
