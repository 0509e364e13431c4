using KoopmanNet.Data;
using KoopmanNet.Workflows.Cluster;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Streaming;

/// <summary>Chooses between loading a config's data and streaming it.</summary>
internal static class DatasetChoice
{
    // While a file is loaded each number is held twice, as 8 bytes, and it may be stored in 4.
    private const int Growth = 4;

    /// <summary>Opens the data, together with the other ranks. Where it must be loaded whole the first rank does that, and the others get null.</summary>
    public static Dataset? Open(RunConfig config, Ranks ranks)
    {
        var data = config.Data;
        DataLoader.Check(data);
        bool asked = data.Stream ?? ranks.Count > 1;
        if (Obstacle(config) is { } obstacle)
            return Whole(config, ranks, obstacle, notice: asked || ranks.Count > 1);
        var (bytes, unsized) = ranks.IsFirst ? Measure(data) : default;
        if (ranks.Broadcast(unsized) is { } pipe)
            return Whole(
                config,
                ranks,
                $"{pipe} is empty or a pipe, and streaming reads a file several times.",
                notice: asked
            );
        if (!asked && Growth * bytes < ranks.Memory)
        {
            try
            {
                return Load(config);
            }
            catch (Exception e) when (IsTooLarge(e))
            {
                // Compressed files hold more than their size tells.
            }
        }
        try
        {
            return Stream(config, ranks);
        }
        catch (CannotStreamException e)
        {
            return Whole(config, ranks, e.Message, notice: asked);
        }
        catch (KoopmanException e) when (e.InnerException is InsufficientMemoryException)
        {
            throw new KoopmanException(
                $"{e.Message} Or save it with a row for each sample as text, .npy or Parquet, which are read block by block.",
                e.InnerException
            );
        }
    }

    /// <summary>Why these settings need all the data in memory, if they do.</summary>
    public static string? Obstacle(RunConfig config) =>
        config switch
        {
            { Data.Stream: false } => "data.stream is false.",
            { Data.Train: null } => "A built-in system has no files.",
            { Model.Observables: ObservableKind.Neural } =>
                "Neural training needs all its data in memory; linear, polynomial, rbf and fourier observables do not.",
            { Model.Solver: DmdSolver.Optimized } =>
                "The optimized solver needs all its data in memory; the other solvers do not.",
            { Model.Bags: not 0 } => "Bagging needs all its data in memory; a fit with model.bags: 0 does not.",
            { Evaluation.Mode: EvaluationMode.States } => "The evaluation mode 'states' needs all its data in memory.",
            _ => null,
        };

    /// <summary>The size of all the files, and the first that has none.</summary>
    private static (long Bytes, string? Unsized) Measure(DataConfig data)
    {
        (string Path, long Bytes)[] files = [.. data.AllPaths().Select(path => (path, Shard.Bytes(path)))];
        return (files.Sum(file => file.Bytes), Array.Find(files, file => file.Bytes == 0).Path);
    }

    private static StreamedDataset Stream(RunConfig config, Ranks ranks)
    {
        var streamed = new StreamedDataset(config.Data, config.Model.Delays, ranks);
        var (rows, runs) = streamed.Size(Part.Training)!.Value;
        long channels = streamed.Columns.States.Count,
            snapshots = rows - (runs * config.Model.Delays);
        bool reducedAnyway = snapshots > Dmd.LargestDirect && config.Model.Rank.Count <= snapshots / 8;
        if (
            config.Model.Observables != ObservableKind.Linear
            || snapshots >= channels * (config.Model.Delays + 1L)
            || reducedAnyway
        )
            return streamed;
        // In memory such data is decomposed snapshot against snapshot, which no pass over blocks of rows can do.
        const string Wide = "There are fewer snapshots than numbers in a state";
        long needed = 16 * channels * Enum.GetValues<Part>().Sum(part => streamed.Size(part)?.Rows ?? 0);
        if (
            ranks.Broadcast(
                config.Data.Stream is null && needed < 0.8 * (ranks.Count > 1 ? new Ranks().Memory : ranks.Memory)
            )
        )
            throw new CannotStreamException($"{Wide}, and the exact fit of such data takes them all at once.");
        streamed.Warnings =
        [
            .. streamed.Warnings,
            $"{Wide}, so the streamed fit can differ slightly from the exact one in memory, above all in its weakest modes.",
        ];
        return streamed;
    }

    private static LoadedDataset? Whole(RunConfig config, Ranks ranks, string reason, bool notice)
    {
        try
        {
            var loaded = ranks.IsFirst ? Load(config) : null;
            if (notice)
                loaded?.Warnings = [
                    $"The data is loaded whole{(ranks.Count > 1 ? ", and one rank does the work" : "")}. {reason}",
                    .. loaded.Warnings,
                ];
            return loaded;
        }
        catch (Exception e) when (IsTooLarge(e) && config.Data.Train is not null)
        {
            throw new KoopmanException(
                $"The data does not fit in the {ReadLimits.Size(new Ranks().Memory)} of memory that this process may use, "
                    + $"and cannot be read block by block. {reason}",
                e
            );
        }
    }

    private static LoadedDataset Load(RunConfig config)
    {
        var split = DataLoader.Load(config.Data, config.Model.Delays);
        return new(split) { Warnings = split.Warnings };
    }

    private static bool IsTooLarge(Exception e) =>
        e is OutOfMemoryException or KoopmanException { InnerException: InsufficientMemoryException };
}
