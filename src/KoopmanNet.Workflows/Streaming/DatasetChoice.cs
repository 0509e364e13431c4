using KoopmanNet.Data;
using KoopmanNet.Workflows.Cluster;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Streaming;

/// <summary>Chooses between loading a config's data and streaming it.</summary>
internal static class DatasetChoice
{
    // While a file is loaded each number is held twice, as 8 bytes, and it may be stored in 4.
    private const int BytesInMemoryPerByte = 4;

    private const string Wide = "There are fewer snapshots than numbers in a state";

    /// <summary>
    /// Opens the data, together with the other ranks. Where it must be loaded whole the first rank does that, and the
    /// others get null.
    /// </summary>
    public static Dataset? Open(RunConfig config, Ranks ranks)
    {
        DataLoader.Check(config.Data);
        bool wantsStream = config.Data.Stream ?? ranks.Count > 1;
        if (Obstacle(config) is { } obstacle)
            return LoadInstead(config, ranks, obstacle, warn: wantsStream || ranks.Count > 1);

        string[] paths = ranks.IsFirst ? config.Data.AllPaths() : [];
        long[] sizes = [.. paths.Select(Shard.Bytes)];
        if (ranks.Broadcast(paths.Where((_, i) => sizes[i] == 0).FirstOrDefault()) is { } pipe)
        {
            string reason = $"{pipe} is empty or a pipe, and streaming reads a file several times.";
            return LoadInstead(config, ranks, reason, warn: wantsStream);
        }
        bool seemsToFit = BytesInMemoryPerByte * sizes.Sum() < ranks.Memory;
        if (!wantsStream && seemsToFit && TryLoad(config) is { } loaded)
            return loaded;

        try
        {
            return Stream(config, ranks);
        }
        catch (CannotStreamException e)
        {
            return LoadInstead(config, ranks, e.Message, warn: wantsStream);
        }
        catch (KoopmanException e) when (e.InnerException is InsufficientMemoryException)
        {
            throw new KoopmanException(
                $"{e.Message} Or save it with a row for each sample as text, .npy or Parquet, "
                    + "which are read block by block.",
                e.InnerException
            );
        }
    }

    /// <summary>Why these settings need all the data in memory, if they do.</summary>
    public static string? Obstacle(RunConfig config) =>
        config switch
        {
            { Data.Stream: false } => "data.stream is false.",
            { Data.InMemory: not null } => "It was given in memory.",
            { Data.Train: null } => "A built-in system has no files.",
            { Data.FilesAreSnapshots: true } => "Files that are snapshots are joined in memory.",
            { Model.Observables: ObservableKind.Neural } =>
                "Neural training needs all its data in memory; linear, polynomial, rbf and fourier observables do not.",
            { Model.Observables: ObservableKind.Subspace } => "The subspace fit needs all its data in memory.",
            { HasAuto: true } => "Choosing the keys that are auto needs all the data in memory; given values do not.",
            { Model.Solver: DmdSolver.Optimized } =>
                "The optimized solver needs all its data in memory; the other solvers do not.",
            { Model.Angles: [_, ..] } => "Unwrapping angles needs all the data in memory.",
            { Model.Bags: not 0 } => "Bagging needs all its data in memory; a fit with model.bags: 0 does not.",
            { Evaluation.Mode: EvaluationMode.States } => "The evaluation mode 'states' needs all its data in memory.",
            _ => null,
        };

    private static Dataset Stream(RunConfig config, Ranks ranks)
    {
        var data = StreamedDataset.Open(config, ranks);
        if (!IsWide(config.Model, data.Training))
            return data;

        // In memory such data is decomposed snapshot against snapshot, which no pass over blocks of rows can do.
        long bytesNeeded = 2L * sizeof(double) * data.Columns.States.Count * data.Parts.Sum(named => named.Part.Rows);
        long memory = ranks.Count > 1 ? MemoryLimit.Bytes : ranks.Memory;
        if (ranks.Broadcast(config.Data.Stream is null && bytesNeeded < 0.8 * memory))
            throw new CannotStreamException($"{Wide}, and the exact fit of such data takes them all at once.");
        string warning =
            $"{Wide}, so the streamed fit can differ slightly from the exact one in memory, "
            + "above all in its weakest modes.";
        return data with { Warnings = [.. data.Warnings, warning] };
    }

    /// <summary>Whether a linear fit in memory would be exact where the streamed one is not.</summary>
    private static bool IsWide(ModelConfig model, DataPart training)
    {
        long snapshots = training.Rows - (training.Runs * model.History);
        long stateSize = training.Columns.States.Count * (model.Delays + 1L);
        bool isReducedAnyway = Dmd.ReducesFirst(snapshots, model.Rank);
        return model.Observables == ObservableKind.Linear && snapshots < stateSize && !isReducedAnyway;
    }

    private static Dataset? LoadInstead(RunConfig config, Ranks ranks, string reason, bool warn)
    {
        if (!ranks.IsFirst)
            return null;
        Dataset data;
        try
        {
            data = Load(config);
        }
        catch (Exception e) when (IsTooLarge(e) && config.Data.Train is not null)
        {
            throw new KoopmanException(
                $"The data does not fit in the {ReadLimits.Size(MemoryLimit.Bytes)} of memory that this process "
                    + $"may use, and cannot be read block by block. {reason}",
                e
            );
        }
        string alone = ranks.Count > 1 ? ", and one rank does the work" : "";
        return warn ? data with { Warnings = [$"The data is loaded whole{alone}. {reason}", .. data.Warnings] } : data;
    }

    /// <summary>Null if the data turns out too large, as it may where files are compressed.</summary>
    private static Dataset? TryLoad(RunConfig config)
    {
        try
        {
            return Load(config);
        }
        catch (Exception e) when (IsTooLarge(e))
        {
            return null;
        }
    }

    private static Dataset Load(RunConfig config) =>
        Dataset.Of(DataLoader.Load(config.Data, DataLoader.LeadIn(config), config.Evaluation.WarmUp));

    private static bool IsTooLarge(Exception e) =>
        e is OutOfMemoryException or KoopmanException { InnerException: InsufficientMemoryException };
}
