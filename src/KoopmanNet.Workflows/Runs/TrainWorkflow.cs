using KoopmanNet.Workflows.Automatic;
using KoopmanNet.Workflows.Cluster;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Reliability;
using KoopmanNet.Workflows.Streaming;

namespace KoopmanNet.Workflows.Runs;

/// <summary>One training, from its data to its files. Every rank fits and scores, and the first one writes.</summary>
internal static class TrainWorkflow
{
    /// <summary>The result is null on every rank but the first.</summary>
    public static TrainResult? Run(
        WorkflowConfig config,
        WorkflowOptions? options,
        Ranks? ranks,
        CancellationToken cancellation
    )
    {
        using var run = WorkflowRun.Start(RunKind.Training, config, options, cancellation, ranks);
        var result = run.Execute(() => Train(run));
        return run.Ranks.IsFirst ? result : null;
    }

    /// <summary>Scores the fit that is kept on the test data, gives its warnings, and writes its files.</summary>
    /// <param name="fit">The fit of a training, or the best of a sweep.</param>
    /// <param name="data">Its data.</param>
    /// <param name="folder">Null if nothing is to be written.</param>
    /// <param name="run">The workflow.</param>
    public static TrainResult Finish(Fit fit, Dataset data, RunFolder? folder, WorkflowRun run)
    {
        fit = fit with
        {
            Test = data.Test?.Score(fit.Model, fit.Config.Evaluation.ToOptions()),
            Residuals = fit.Residuals ?? Fitter.Residuals(fit.Model, fit.Config, data),
        };
        fit = Trust.AddTo(fit, data);
        var reporter = run.Reporter;
        reporter.Warn(Warnings(fit));
        if (folder is not null)
            RunFiles.Write(folder.Path, fit, reporter.Warnings, folder.Guard, withModel: !fit.BlowsUpOnTraining);
        if (fit.BlowsUpOnTraining)
            folder?.DeleteEarlier(RunFolder.Model);

        // The model is safe on disk before it is examined further.
        var reportData = ReportSample.Of(data, fit);
        reporter.Warn(FitWarnings.Of(fit, data, reportData, run.Cancellation));
        if (folder is not null)
            RunFiles.WriteMetrics(folder.Path, fit, reporter.Warnings);

        var result = new TrainResult(fit, reportData, data.Describe(), reporter.Warnings);
        if (folder is not null && run.WritesReport)
            reporter.Warn(result.SaveReport(folder.Path));
        else
            folder?.DeleteEarlier(RunFolder.Report);
        result.Warnings = reporter.Warnings;
        return result;
    }

    private static TrainResult? Train(WorkflowRun run)
    {
        run.Reporter.Warn(run.Config.Model.UnusedKeyWarnings());
        var reading = new LongWork(run.Reporter, "Reading the data");
        if (reading.Do(() => DatasetChoice.Open(run.Config, run.Ranks)) is not { } data)
            return null;
        run.Reporter.Warn(data.Warnings);
        if (data.Split is { } split)
            run.Reporter.Warn(WrapDetection.Warnings(split.Train, run.Config.Model));
        var resolved = Fitter.Resolve(run.Config, data);
        run.Reporter.Notice(data.Describe());

        var choice = run.Config.HasAuto ? ChooseOnce(run, data) : new(resolved, []);
        if (run.Resume)
            ResumeCheck.RequireSameTraining(run.Folder, choice.Config);
        else
            ClearEarlierProgress(run.Folder, run.Config);

        var context = run.FitContext with { Checkpoint = run.Folder?[RunFolder.Checkpoint], Resume = run.Resume };
        var fit = Fitter.Fit(choice.Config, data, context);
        return Finish(fit with { Choices = [.. choice.Explanation, .. fit.Choices] }, data, run.Folder, run);
    }

    /// <summary>The choice is saved at once, so that a resumed run takes it up and never chooses anew.</summary>
    private static Choice ChooseOnce(WorkflowRun run, Dataset data)
    {
        var folder = run.Folder;
        if (run.Resume && folder is not null && SavedChoice.Find(folder, run.Config) is { } saved)
            return saved;
        var choice = Fitter.Choose(run.Config, data, run.FitContext);
        // The summary has these too, and only a network keeps the user waiting for it.
        foreach (string line in choice.Config.Model.IsTrained ? choice.Explanation : [])
            run.Reporter.Notice(line);
        if (run.Resume)
            ResumeCheck.RequireSameTraining(folder, choice.Config);
        if (folder is not null)
            SavedChoice.Save(folder, run.Config, choice);
        return choice;
    }

    private static void ClearEarlierProgress(RunFolder? folder, RunConfig config)
    {
        folder?.DeleteEarlier(RunFolder.Checkpoint);
        if (!config.HasAuto)
            folder?.DeleteEarlier(RunFolder.Choices);
    }

    private static List<string> Warnings(Fit fit)
    {
        List<string> warnings =
        [
            .. fit.Training?.Warnings ?? [],
            .. fit.Model.Warnings,
            .. fit.Validation?.Warnings ?? [],
            .. fit.Test?.Warnings ?? [],
        ];
        if (fit.BlowsUpOnTraining)
        {
            warnings.Add(
                "The model blows up when it simulates its own training runs, so it is not saved. "
                    + "Try model.stable: true, a lower rank or degree, or a ridge. "
                    + "For a plant that is unstable by itself, use evaluation.mode: trajectories."
            );
        }
        else if (Divergence.IsShownBy(fit.Validation, fit.Model) || Divergence.IsShownBy(fit.Test, fit.Model))
            warnings.Add("The held-out forecasts diverge. Try model.stable: true, a lower rank or degree, or a ridge.");
        return warnings;
    }
}
