namespace KoopmanNet;

/// <summary>Sizes past which work is refused before anything is allocated. docs/limits.md lists them.</summary>
internal static class Limits
{
    /// <summary>Columns of one data set.</summary>
    public const int Channels = 10_000_000;

    /// <summary>The side of K. Its decompositions take cubic time.</summary>
    public const int Features = 5_000;

    public const int Delays = 10_000;

    /// <summary>The refits behind a model's intervals.</summary>
    public const int Bags = 10_000;

    /// <summary>Numbers in one forecast, or in one array of a model.</summary>
    public const int Values = 250_000_000;
}
