using KoopmanNet.Workflows.Compare;
using KoopmanNet.Workflows.Files;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Report;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows;

/// <summary>The candidates of a comparison in their rank, and which of them to choose.</summary>
public sealed class ComparisonResult
{
    private readonly Comparison comparison;
    private readonly IReadOnlyList<string> warningsOfData;

    internal ComparisonResult(Comparison comparison, WorkflowRun run, IReadOnlyList<string> warningsOfData)
    {
        this.comparison = comparison;
        this.warningsOfData = warningsOfData;
        var verdict = new Verdict(comparison);
        string[] sentences = [.. verdict.SentencesWithLeadTime()];
        Candidates = [.. comparison.Ranked.Select(candidate => new CandidateResult(candidate))];
        Best = Candidates.FirstOrDefault(candidate => candidate.Name == verdict.Best?.Name);
        SmallestClose = Candidates.FirstOrDefault(candidate => candidate.Name == verdict.SmallestClose?.Name);
        Verdict = string.Join(' ', sentences);
        Warnings = run.Reporter.Warnings;
        IsInterrupted = run.Cancellation.IsCancellationRequested;
        Summary = $"{TextTable.Format(ComparisonTable.Rows(comparison))}\n{Saved(run)}{string.Join('\n', sentences)}\n";
    }

    /// <summary>The most accurate first, and then those that diverged, failed or were skipped.</summary>
    public IReadOnlyList<CandidateResult> Candidates { get; }

    /// <summary>The most accurate candidate, or null if every model diverged.</summary>
    public CandidateResult? Best { get; }

    /// <summary>The candidate with the fewest observables whose error is within a factor of 2 of the best.</summary>
    public CandidateResult? SmallestClose { get; }

    /// <summary>
    /// The scores of a forecast that needs no model, on the data that the candidates are ranked on. It repeats the
    /// first state, or in a simulation holds the training mean if that is better.
    /// </summary>
    public Scores Floor => comparison.Floor!.Scores;

    /// <summary>Which model to choose and why, in a few sentences.</summary>
    public string Verdict { get; }

    /// <summary>Whether the comparison was cancelled, so that some candidates may be unfinished.</summary>
    public bool IsInterrupted { get; }

    /// <summary>What concerns the data, all the candidates, or the best.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The table and the verdict, as the tool prints them.</summary>
    public string Summary { get; }

    /// <summary>
    /// Writes report.html and its figures into a folder, and returns a warning for what it could not.
    /// </summary>
    /// <exception cref="KoopmanException">The folder holds a report.html that is not one of KoopmanNet's.</exception>
    public IReadOnlyList<string> WriteReport(string folder)
    {
        RunOutputs.RequireRoomForReport(folder);
        return Invariant.Run(() => ComparisonReport.Write(folder, comparison, warningsOfData));
    }

    private static string Saved(WorkflowRun run)
    {
        if (run.Folder is not { } folder)
            return "";
        string report = folder.Holds(RunFolder.Report) ? $", and {folder[RunFolder.Report]}" : "";
        return $"Saved the models in {folder[Candidate.ParentFolder]}{report}\n\n";
    }
}
