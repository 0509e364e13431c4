using KoopmanNet.Data;
using KoopmanNet.Workflows.Cluster;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Sweep;

/// <summary>
/// One sweep. The first rank leads the search and writes the outputs, and the others run trials for it.
/// </summary>
internal sealed class SweepWorkflow(WorkflowRun run, SweepPlan plan)
{
    /// <summary>The folder, within the sweep's, of the best trial's run.</summary>
    public const string BestFolder = "best";

    private readonly TrialRunner runner = new(plan, run.Ranks.Memory);

    /// <summary>The result is null on every rank but the first.</summary>
    public static SweepResult? Run(
        WorkflowConfig config,
        WorkflowOptions? options,
        Ranks? ranks,
        CancellationToken cancellation
    )
    {
        var plan = config.File.Locating(() => new SweepPlan(config.File, options));
        var reads = plan.Trials.SelectMany(trial => trial.Config.Data.AllPaths()).Distinct();
        using var run = WorkflowRun.Start(RunKind.Sweep, config, options, cancellation, ranks, reads);
        return run.Execute(new SweepWorkflow(run, plan).Sweep);
    }

    private SweepResult? Sweep()
    {
        bool isResumed = run.Resume && run.Folder?.Holds(RunFolder.Config) == true;
        run.Folder?.RequireRoomForRun(BestFolder, isOwn: isResumed);
        using var bestFolder = run.Folder?.OpenWithin(BestFolder);
        run.Reporter.Warn(plan.Warnings());

        // A fault in data that all the trials share is the config's, and ends the sweep before it starts.
        if (runner.SharedData() is { } data)
        {
            run.Reporter.Warn(data.Warnings);
            run.Reporter.Notice(data.Describe());
        }
        using var pool = new TrialPool(run.Ranks, plan.Workers(run.Ranks), runner.Run, run.Cancellation);
        if (!run.Ranks.IsFirst)
        {
            pool.Serve();
            return null;
        }

        string ranks = run.Ranks.Count > 1 ? $" on {run.Ranks.Count} ranks" : "";
        string into = run.Folder is { } folder ? $", into {folder.Path}" : "";
        run.Reporter.Notice($"Sweep: {Wording.Count(plan.Trials.Count, "trial")}, {pool.Size} at a time{ranks}{into}.");
        var store = run.Folder is null ? null : new TrialStore(run.Folder, plan, isResumed);
        return Lead(pool, store, bestFolder);
    }

    private SweepResult Lead(TrialPool pool, TrialStore? store, RunFolder? bestFolder)
    {
        var search = new Search(plan, store, pool, run.Reporter);
        var ranking = search.Run();
        var bestFit = search.BestFit();
        pool.Dismiss();

        var best = bestFit is null ? null : FinishBest(ranking[0].Trial, bestFit, bestFolder);
        var result = new SweepResult(plan, ranking, best, run.Reporter.Warnings);
        if (run.WritesReport)
            run.Reporter.Warn(result.SaveReport(run.Folder!.Path));
        result.Warnings = run.Reporter.Warnings;
        return result;
    }

    /// <summary>Scores the best trial, and it alone, on the test data, and writes its run folder.</summary>
    private TrainResult FinishBest(Trial trial, PackedFit packed, RunFolder? folder)
    {
        var (data, config) = runner.Open(trial);
        run.Reporter.Warn(data.Warnings);
        var fit = packed.Unpack(config);
        fit = fit with { Validation = data.Validation!.Score(fit.Model, fit.Config.Evaluation.ToOptions()) };
        return TrainWorkflow.Finish(fit, data, folder, run);
    }
}
