using KoopmanNet.Fitting;

namespace KoopmanNet;

/// <summary>What bagging draws, with replacement.</summary>
public enum BaggingUnit
{
    /// <summary>Trajectories where there are ten or more, and else snapshots.</summary>
    Auto,

    /// <summary>Whole runs.</summary>
    Trajectories,

    /// <summary>Blocks of consecutive rows, since neighbouring pairs share their noise.</summary>
    Snapshots,
}

/// <summary>The settings of <see cref="Bagging.Add"/>.</summary>
public sealed record BaggingOptions
{
    internal const int MostBags = 10_000;

    /// <summary>The number of resamples.</summary>
    public int Bags { get; init; } = 100;

    /// <summary>What is drawn.</summary>
    public BaggingUnit Over { get; init; }

    /// <summary>The share of repeated experiments in which an interval should hold the truth.</summary>
    public double Level { get; init; } = 0.95;

    /// <summary>Fixes the draws.</summary>
    public int Seed { get; init; }

    /// <summary>Refuses what can be refused before any fit.</summary>
    internal void Check(Trajectories data)
    {
        KoopmanException.RequireDefined(Over, "model.bag_over");
        KoopmanException.Require(
            Level is >= 0.5 and <= 0.999,
            "model.interval_level",
            $"The level of the intervals is {Level}, but must be from 0.5 to 0.999, such as 0.95."
        );
        // The extremes of n draws hold (n − 1) / (n + 1) of a distribution, on average. The slack is for rounding.
        double drawsToReachLevel = (2 / (1 - Level)) - 1;
        int fewest = Math.Max(10, (int)Math.Ceiling(drawsToReachLevel - 1e-6));
        KoopmanException.Require(
            Bags >= fewest && Bags <= MostBags,
            "model.bags",
            $"The number of bags is {Bags}, but for intervals at level {Level} "
                + $"it must be from {fewest} to {MostBags}. Give more bags, or a lower level."
        );
        KoopmanException.Require(
            Over != BaggingUnit.Trajectories || data.Count >= Resampler.FewestGroups,
            "model.bag_over",
            $"Bagging over trajectories needs {Resampler.FewestGroups} of them, "
                + $"and the training data has {data.Count}. Bag over snapshots."
        );
    }
}
