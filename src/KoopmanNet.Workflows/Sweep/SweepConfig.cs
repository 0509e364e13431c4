using System.ComponentModel;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Sweep;

/// <summary>The `sweep` section.</summary>
internal sealed record SweepConfig
{
    [Description(
        "The keys to search, each with a list of values or a range such as {min: 1e-4, max: 1e-2, log: true}."
    )]
    public MapNode? Parameters { get; init; }

    [Description(
        "The number of random draws. The default is every combination of the lists, or 20 if there is a range."
    )]
    public int? Trials { get; init; }

    [Description("Fixes the draws.")]
    public int Seed { get; init; }

    [Description("Trains every neural trial briefly, and only the best ones for longer.")]
    public bool Halving { get; init; }

    [Description("Each round of halving keeps one trial in this many, and trains it this many times as long.")]
    public int HalvingFactor { get; init; } = 3;

    [Description(
        "The most trials that one process runs at once. The default is its cores, divided by training.threads."
    )]
    public int? Workers { get; init; }
}
