using KoopmanNet.Data;
using KoopmanNet.Workflows.Cluster;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Streaming;

/// <summary>
/// Opens data that stays in its files, shared out over the ranks. It has the split, the step and the scores of the same
/// data in memory.
/// </summary>
internal static class StreamedDataset
{
    // Held-out files up to this size are loaded by every rank.
    private const long SmallFiles = 1 << 22;

    /// <summary>Surveys the files, together with the other ranks.</summary>
    public static Dataset Open(RunConfig settings, Ranks ranks)
    {
        var config = settings.Data;
        int leadIn = Math.Clamp(DataLoader.LeadIn(settings), 0, Limits.Delays);
        var shard = new Shard(config.Train!, config.ToOptions(), dtIsGiven: config.Dt is not null, ranks);
        var shares = DataLoader.Shares(config);
        var rule = new SplitRule(shard.RunCount, shares.Validation, shares.Test, leadIn)
        {
            WarmUp = settings.Evaluation.WarmUp ?? 0,
        };
        var training = new StreamedPart(shard, rule, Part.Training, ranks);
        DataPart? validation = HeldOutShare(Part.Validation);
        DataPart? test = HeldOutShare(Part.Test);
        bool isTooSmall = shares != default && (validation ?? test) is null;

        List<string> warnings = [.. shard.Warnings];
        if (config.Validation is not null)
            validation = OpenHeldOut(config.Validation, config, shard, ranks, warnings);
        if (config.Test is not null)
            test = OpenHeldOut(config.Test, config, shard, ranks, warnings);
        if (isTooSmall)
            warnings.Add(SplitRule.TooSmall);
        return new(training, validation, test)
        {
            Warnings = [.. warnings, .. DataLoader.Leaks(config)],
            Storage = Storage(config.Train!.Count, ranks.Count),
        };

        StreamedPart? HeldOutShare(Part part) =>
            new StreamedPart(shard, rule, part, ranks) is { Rows: > 0 } rows ? rows : null;
    }

    private static DataPart OpenHeldOut(
        IReadOnlyList<string> paths,
        DataConfig config,
        Shard training,
        Ranks ranks,
        List<string> warnings
    )
    {
        double dt = training.Spacing.Dt;
        bool isSmall = ranks.IsFirst && paths.Sum(Shard.Bytes) <= Math.Min(SmallFiles, ranks.Memory / 64);
        if (ranks.Broadcast(isSmall))
        {
            var runs = DataLoader.ReadFor(paths, training.Columns, dt, config.ToOptions());
            warnings.AddRange(runs.Warnings);
            return new LoadedPart(runs);
        }
        var layout = TrajectoryFile.For(training.Columns, config.ToOptions()) with { Dt = dt };
        var shard = new Shard(paths, layout, dtIsGiven: config.Dt is not null, ranks);
        warnings.AddRange(shard.Warnings);

        // A rule that holds nothing out gives every row to its first part.
        return new StreamedPart(shard, new SplitRule(shard.RunCount, 0, 0, 0), Part.Training, ranks);
    }

    private static string Storage(int files, int ranks)
    {
        if (ranks == 1)
            return "The files are read block by block.";
        string idle = ranks > files ? $", of which {Wording.Count(ranks - files, "has", "have")} none" : "";
        return $"The files are shared out over {ranks} ranks{idle}.";
    }
}
