using System.Diagnostics;
using KoopmanNet.Storage;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Report;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Sweep;

/// <summary>The first rank's part of a sweep: it leads the search, and writes all the outputs.</summary>
internal sealed class SweepRun(
    SweepPlan plan,
    TrialRunner runner,
    RunFolder folder,
    RunFolder bestFolder,
    Terminal terminal
)
{
    private const int TrialsShown = 10,
        MillisecondsBetweenTables = 500;

    private Stopwatch? sinceTable;

    /// <summary>Returns the exit code.</summary>
    public int Lead(TrialPool pool, bool resume)
    {
        var store = new TrialStore(folder, plan.ToYaml(), resume);
        var ranking = Search(new(plan, store, pool, terminal));
        var (winner, result) = ranking[0];
        // The winner's fit is missing only if it was deleted, or the parameters changed. Training it again gives the same.
        var packed =
            result.Status != TrialStatus.Ok
                ? null
                : store.FindFit(winner) ?? pool.Run([new(winner.Number, winner.Steps)]).Single().Fit;
        pool.Dismiss();

        terminal.Table([
            ["trial", .. plan.Parameters.Select(parameter => parameter.Key), "validation mse", "status"],
            .. ranking.Take(TrialsShown).Select(SweepReport.Cells),
        ]);
        terminal.Out.WriteLine(SweepReport.Tally(ranking));
        var best = packed is null ? null : Crown(winner, packed);
        terminal.Warn(Page.Write(folder.Path, () => SweepReport.Build(plan, ranking, best, terminal.Warnings)));
        if (best is null)
        {
            terminal.Say($"error: No trial gave a model. The reasons are in {folder[SweepFiles.Table]}.");
            return ExitCode.Failed;
        }
        terminal.Out.WriteLine(
            $"\nSaved {bestFolder[RunFolder.Model]}, {folder[SweepFiles.Table]} and {folder[RunFolder.Report]}"
        );
        return ExitCode.Done;
    }

    private IReadOnlyList<Entry> Search(Search search)
    {
        try
        {
            // Each trial is saved at once, but the whole table need not be rewritten for each of many quick ones.
            search.Run(saved: () =>
            {
                if (sinceTable is null || sinceTable.ElapsedMilliseconds > MillisecondsBetweenTables)
                    WriteTable(search);
            });
        }
        catch (OperationCanceledException)
        {
            WriteTable(search);
            terminal.Say(
                $"The finished trials are saved. To go on, repeat the command with --out {folder.Path} --resume."
            );
            throw;
        }
        WriteTable(search);
        return search.Ranking;
    }

    private void WriteTable(Search search)
    {
        AtomicFile.WriteText(folder[SweepFiles.Table], SweepFiles.Csv(plan, search.Ranking));
        sinceTable = Stopwatch.StartNew();
    }

    /// <summary>Scores the winner, and it alone, on the test data, and writes its run folder.</summary>
    private Fit Crown(Trial winner, PackedFit packed)
    {
        var (data, config) = runner.Open(winner);
        var fit = packed.Unpack(config);
        terminal.Warn(data.Warnings);
        (fit, _) = Conclusion.Write(
            fit with
            {
                Validation = data.Score(fit.Model, Part.Validation, config.Evaluation.ToOptions()),
            },
            data,
            bestFolder,
            terminal
        );
        terminal.Out.WriteLine($"\nThe best is trial {winner.Number}: {winner.Label}");
        terminal.PrintShape(fit.Model);
        terminal.PrintScores(("validation", fit.Validation), ("test", fit.Test));
        return fit;
    }
}
