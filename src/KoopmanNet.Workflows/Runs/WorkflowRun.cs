using KoopmanNet.Numerics;
using KoopmanNet.Workflows.Cluster;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;

namespace KoopmanNet.Workflows.Runs;

/// <summary>One call of a workflow: its settings, its folder, its ranks, and whom it reports to.</summary>
internal sealed class WorkflowRun : IDisposable
{
    private WorkflowRun() { }

    /// <summary>Knows where each setting was written.</summary>
    public required ConfigFile File { get; init; }

    /// <summary>The settings, with any data in memory.</summary>
    public required RunConfig Config { get; init; }

    /// <summary>Null if nothing is to be written, as on every rank but the first.</summary>
    public RunFolder? Folder { get; init; }

    public required Reporter Reporter { get; init; }

    public required Ranks Ranks { get; init; }

    public bool Resume { get; init; }

    public bool WritesReport { get; init; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>For a fit that shows its progress and keeps no checkpoint.</summary>
    public FitContext FitContext => new(Cancellation) { Reporter = Reporter };

    /// <summary>Checks the options, and opens the folder.</summary>
    /// <param name="kind">The work.</param>
    /// <param name="config">The caller's config.</param>
    /// <param name="options">The caller's options.</param>
    /// <param name="cancellation">The caller's token.</param>
    /// <param name="ranks">The processes of an MPI job. The default is this one alone.</param>
    /// <param name="moreReads">Files that are read beside those of the config's `data` section.</param>
    public static WorkflowRun Start(
        RunKind kind,
        WorkflowConfig config,
        WorkflowOptions? options,
        CancellationToken cancellation,
        Ranks? ranks = null,
        IEnumerable<string>? moreReads = null
    )
    {
        options ??= new();
        ranks ??= new(Transport: null, cancellation) { Cores = Cores.Count };
        if (options is { Resume: true, Folder: null })
            throw new KoopmanException("There is no folder to resume from. Give the folder of the earlier run.");
        if (options.Resume && kind == RunKind.Comparison)
            throw new KoopmanException("A comparison cannot be resumed. Run it again.");
        var settings = DataInMemory.AddTo(config.File.Config, options);
        var folder =
            options.Folder is { } path && ranks.IsFirst
                ? RunFolder.Open(path, kind, config.File, options.Force, options.Resume, moreReads)
                : null;
        return new()
        {
            File = config.File,
            Config = settings,
            Folder = folder,
            Reporter = new(options.Progress),
            Ranks = ranks,
            Resume = options.Resume,
            WritesReport = folder is not null && options.Report,
            Cancellation = cancellation,
        };
    }

    /// <summary>
    /// Does the work on the cores that the config allows and in no culture, and adds to an error about a setting where
    /// that setting was written.
    /// </summary>
    public T Execute<T>(Func<T> work)
    {
        int cores = Config.Training.Threads ?? Ranks.Cores;
        return Invariant.Run(() => File.Locating(() => Cores.Using(cores, work)));
    }

    public void Dispose() => Folder?.Dispose();
}
