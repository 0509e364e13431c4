using System.Runtime.ExceptionServices;
using KoopmanNet.Fitting;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Reliability;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Compare;

/// <summary>
/// Takes a comparison from its config to its result, telling of each candidate and saving it on the way.
/// </summary>
internal sealed class ComparisonRun
{
    private readonly WorkflowRun run;
    private readonly Comparison comparison;
    private bool hasModel;

    private ComparisonRun(WorkflowRun run)
    {
        this.run = run;
        comparison = new Comparison(ComparisonPlan.For(run.Config, run.Reporter));
    }

    public static ComparisonResult Execute(WorkflowRun run) => new ComparisonRun(run).Execute();

    private ComparisonResult Execute()
    {
        foreach (var candidate in comparison.Candidates)
            run.Folder?.RequireRoomForRun(candidate.Folder);
        if (comparison.Config.Evaluation.Mode != EvaluationMode.States)
            run.Reporter.Warn(HeldOutMotion.Warnings(comparison.Data, comparison.Scales));
        run.Reporter.Warn(WrapDetection.Warnings(comparison.Data.Train, comparison.Config.Model));
        run.Reporter.Notice(ModelText.Describe(comparison.Data));
        FitAll();
        RequireAModel();
        comparison.TimeForecasts();
        SaveTable();

        var warningsOfData = run.Reporter.Warnings;
        if (run.WritesReport)
            run.Reporter.Warn(Report.ComparisonReport.Write(run.Folder!.Path, comparison, warningsOfData));
        run.Reporter.Warn(new Verdict(comparison).Warnings);
        return new ComparisonResult(comparison, run, warningsOfData);
    }

    private void FitAll()
    {
        using var sharedModes = new SharedModes();
        for (int i = 0; i < comparison.Candidates.Count && !run.Cancellation.IsCancellationRequested; i++)
        {
            bool hasEnded = comparison.TryFit(i, run.FitContext, Save);
            if (!hasEnded)
                return;
            var candidate = comparison.Candidates[i];
            run.Reporter.Notice($"[{i + 1}/{comparison.Candidates.Count}] {candidate.Name}: {Outcome(i)}");
            run.Reporter.Warn(candidate.UnusedKeys);
            // Written after each, so that even a killed process leaves the table of what it finished.
            if (hasModel)
                SaveTable();
        }
    }

    private string Outcome(int index)
    {
        var candidate = comparison.Candidates[index];
        if (candidate.Fit is { } fit)
            return $"{comparison.RankedOn} mse {ModelText.Error(candidate.Ranking!.Mse)} in {Timing.Text(fit.Seconds)}";
        bool isRepeated = index > 0 && comparison.Candidates[index - 1].FailureMessage == candidate.FailureMessage;
        return isRepeated ? "failed for the same reason." : $"failed. {candidate.FailureMessage}";
    }

    private void RequireAModel()
    {
        if (hasModel)
            return;
        run.Cancellation.ThrowIfCancellationRequested();
        // A fault that is not in the user's settings or data is passed on as it is.
        var faults = comparison.Candidates.Select(candidate => candidate.Fault);
        if (faults.FirstOrDefault(fault => fault is not KoopmanException) is { } unexpected)
            ExceptionDispatchInfo.Throw(unexpected);

        var first = comparison.Candidates[0];
        throw new KoopmanException(
            $"No candidate could be fitted. The first, {first.Name}, failed so: {first.FailureMessage}",
            first.Fault?.InnerException
        );
    }

    private void Save(Candidate candidate)
    {
        if (run.Folder is { } folder)
        {
            // An earlier run stays until there is a model to replace it with.
            if (!hasModel)
                ReplaceEarlierRun(folder);
            RunFiles.Write(folder[candidate.Folder], candidate.Fit!, candidate.Warnings);
        }
        hasModel = true;
    }

    private void ReplaceEarlierRun(RunFolder folder)
    {
        folder.DeleteEarlierCandidates(Candidate.ParentFolder);
        folder.DeleteEarlierRun();
        folder.WriteConfig(ConfigWriter.ToYaml(comparison.Config));
    }

    private void SaveTable()
    {
        if (run.Folder is not { } folder)
            return;
        var json = ComparisonJson.Of(comparison, run.Reporter.Warnings);
        Json.Save(folder[RunFolder.Comparison], json);
    }
}
