using System.CommandLine;
using KoopmanNet.Numerics;
using KoopmanNet.Storage;
using KoopmanNet.Workflows.Compare;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Report;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Cli.Commands;

/// <summary>`koopman compare`.</summary>
internal static class CompareCommand
{
    public static Command Create(Terminal terminal, Interruption interruption)
    {
        var command = new Command(
            "compare",
            "Fit learned and fixed observables on one split, and say which to choose."
        );
        var run = new RunArguments(command);
        command.SetAction(args =>
        {
            var file = run.Config(args).File;
            var options = run.Options(args, terminal, interruption);
            using var folder = RunFolder.Open(options.Folder!, RunKind.Comparison, file, options.Force);
            var comparison = file.Locating(() => new Comparison(file.Config, terminal.Warn));
            return Cores.Using(file.Config.Training.Threads ?? Cores.Count, () =>
                Run(comparison, folder, terminal, interruption.Defer())
            );
        });
        return command;
    }

    public static int Run(Comparison comparison, RunFolder folder, Terminal terminal, CancellationToken cancellation)
    {
        foreach (var candidate in comparison.Ranked)
            folder.RequireRoomForRun(candidate.Folder);
        terminal.Say(ModelText.Describe(comparison.Data));
        bool hasSaved = false;
        string? lastError = null;
        foreach (var (i, candidate) in comparison.Run(Fit, Save, cancellation).Index())
        {
            terminal.Say(
                $"[{i + 1}/{comparison.Count}] {candidate.Name}: "
                    + (
                        candidate.Fit is null
                            ? (
                                candidate.Error == lastError
                                    ? "failed for the same reason."
                                    : $"failed. {candidate.Error}"
                            )
                            : $"{comparison.RankedOn} mse {ModelText.Error(candidate.Ranking!.Mse)} in {ComparisonText.Duration(candidate.Fit.Seconds)}"
                    )
            );
            lastError = candidate.Error;
            terminal.Warn(candidate.IdleKeys);
            // Written after each, so that even a killed process leaves the table of what it finished.
            if (hasSaved)
                SaveTable();
        }
        if (!hasSaved)
        {
            cancellation.ThrowIfCancellationRequested();
            terminal.Say("error: No candidate could be fitted, for the reasons above.");
            return comparison.Ranked.All(candidate => candidate.IsRefused) ? ExitCode.BadInput : ExitCode.Failed;
        }
        SaveTable();

        var verdict = new Verdict(comparison);
        terminal.Warn(Page.Write(folder.Path, () => ComparisonReport.Build(comparison, terminal.Warnings)));
        terminal.Warn(verdict.Warnings);
        terminal.Print(TextTable.Format(ComparisonText.Table(comparison)));
        terminal.Out.WriteLine($"\nSaved the models in {folder[Candidate.Folders]}, and {folder[RunFolder.Report]}\n");
        foreach (string sentence in verdict.Sentences())
            terminal.Out.WriteLine(sentence);
        return cancellation.IsCancellationRequested ? ExitCode.Interrupted
            : verdict.Best is null ? ExitCode.Failed
            : ExitCode.Done;

        // An earlier run stays until there is a model to replace it with.
        void Save(Candidate candidate)
        {
            if (!hasSaved)
            {
                folder.DeleteEarlierCandidates(Candidate.Folders);
                folder.DeleteEarlierRun();
                folder.WriteConfig(ConfigWriter.ToYaml(comparison.Config));
            }
            hasSaved = true;
            RunFiles.Write(folder[candidate.Folder], candidate.Fit!, candidate.Warnings);
        }

        void SaveTable() =>
            AtomicFile.WriteText(
                folder[RunFolder.Comparison],
                Json.Text(ComparisonText.ToJson(comparison, terminal.Warnings))
            );

        Fit Fit(RunConfig config) =>
            Fitter.Fit(config, comparison.Data, new(cancellation) { Reporter = new(terminal) });
    }
}
