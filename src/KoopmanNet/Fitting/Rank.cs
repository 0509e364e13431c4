namespace KoopmanNet;

/// <summary>How many singular values a fit keeps. The default is <see cref="Auto"/>.</summary>
public readonly record struct Rank
{
    /// <summary>The numerical rank: all that stand clear of rounding error.</summary>
    public static Rank Auto => default;

    /// <summary>
    /// Those above the noise, by the threshold of Gavish and Donoho. It needs data whose singular values are mostly
    /// noise.
    /// </summary>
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
        this switch
        {
            { Count: { } count } => $"{count}",
            { Share: { } share } => $"energy {share}",
            { IsOptimal: true } => "optimal",
            _ => "auto",
        };
}
