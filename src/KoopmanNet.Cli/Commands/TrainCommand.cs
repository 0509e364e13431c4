using System.CommandLine;
using KoopmanNet.Data;
using KoopmanNet.Numerics;
using KoopmanNet.Training;
using KoopmanNet.Workflows.Cluster;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Report;
using KoopmanNet.Workflows.Runs;
using KoopmanNet.Workflows.Streaming;

namespace KoopmanNet.Cli.Commands;

/// <summary>`koopman train`.</summary>
internal static class TrainCommand
{
    public static Command Create(Terminal terminal, Interruption interruption, Job job)
    {
        var (config, output, set, force) = (Arguments.Config(), Arguments.Folder(), Arguments.Set(), Arguments.Force());
        var resume = new Option<bool>("--resume")
        {
            Description = "Goes on from the folder's checkpoint, or starts afresh if there is none.",
        };
        var command = new Command("train", "Fit a model from a config, score it and save it.")
        {
            config,
            output,
            set,
            resume,
            force,
        };
        command.SetAction(args =>
        {
            var file = ConfigFile.Load(args.GetRequiredValue(config), args.GetValue(set));
            if (file.Config.Model.Observables == ObservableKind.Neural)
                job.RequireOneProcess("Neural training", "to train many models on many ranks, use koopman sweep");
            var ranks = job.Join(file.Config, interruption.Token);
            using var folder = ranks.IsFirst
                ? RunFolder.Open(
                    args.GetValue(output),
                    RunKind.Training,
                    file,
                    args.GetValue(force),
                    args.GetValue(resume)
                )
                : null;
            return file.Locating(() =>
                Cores.Using(file.Config.Training.Threads ?? ranks.Cores, () =>
                    Run(file.Config, folder, ranks, args.GetValue(resume), terminal, interruption)
                )
            );
        });
        return command;
    }

    /// <summary>Every rank fits and scores, and the one with the folder writes.</summary>
    private static int Run(
        RunConfig config,
        RunFolder? folder,
        Ranks ranks,
        bool resume,
        Terminal terminal,
        Interruption interruption
    )
    {
        terminal.Warn(config.Model.IdleKeys());
        if (DatasetChoice.Open(config, ranks) is not { } data)
            return ExitCode.Done;
        terminal.Warn(data.Warnings);
        config = data.Resolve(config);
        terminal.Say(data.Describe());
        if (folder is not null && resume)
            RequireSameRun(config, folder);
        else
            folder?.DeleteEarlier(RunFolder.Checkpoint);

        var context = new FitContext(interruption.Defer())
        {
            Checkpoint = folder?[RunFolder.Checkpoint],
            Resume = resume,
        };
        var fit =
            config.Model.Observables == ObservableKind.Neural
                ? TrainingDisplay.Show(terminal, progress => data.Fit(config, context with { Progress = progress }))
                : data.Fit(config, context);
        (fit, var exhibit) = Conclusion.Write(fit, data, folder, terminal);
        if (folder is null)
            return ExitCode.Done;
        Print(fit, exhibit, folder, terminal);
        if (fit.Training?.StopReason == StopReason.Cancelled)
            terminal.Say(
                $"Interrupted at step {fit.Training.Steps}. The best model so far is saved; to go on, repeat the command with --out {folder.Path} --resume."
            );
        return fit.Training?.StopReason switch
        {
            StopReason.Cancelled => ExitCode.Interrupted,
            StopReason.Diverged => ExitCode.Failed,
            _ => ExitCode.Done,
        };
    }

    /// <summary>A checkpoint checks its own settings. A finished run without one must not be replaced under other data or settings either.</summary>
    private static void RequireSameRun(RunConfig config, RunFolder folder)
    {
        if (
            !File.Exists(folder[RunFolder.Config])
            || (File.Exists(folder[RunFolder.Checkpoint]) && config.Model.Observables == ObservableKind.Neural)
        )
            return;
        var finished = File.GetLastWriteTimeUtc(folder[RunFolder.Config]);
        string[] files = config.Data.AllPaths();
        if (
            files
                .Select(path => FilePatterns.Split(path).File)
                .FirstOrDefault(file => File.GetLastWriteTimeUtc(file) > finished) is
            { } newer
        )
            throw new KoopmanException(
                $"{newer} has changed since the run in {folder.Path} finished. Choose another folder, or replace the run with --force."
            );
        string[] earlier = File.ReadAllLines(folder[RunFolder.Config]),
            now = ConfigWriter.ToYaml(config).Split('\n', StringSplitOptions.RemoveEmptyEntries);
        string[] changed =
        [
            .. now.Except(earlier).Concat(earlier.Except(now)).Select(line => line.Split(':')[0].Trim()).Distinct(),
        ];
        if (changed.Length > 0)
            throw new KoopmanException(
                $"The run in {folder.Path} had other settings: {Wording.List(changed)}. Put them back to resume it, or replace it with --force."
            );
    }

    private static void Print(Fit fit, Exhibit exhibit, RunFolder folder, Terminal terminal)
    {
        terminal.PrintShape(fit.Model);
        terminal.Out.WriteLine(
            fit.Training is { } training
                ? $"Trained {Wording.Count(training.Steps, "step")} in {fit.Seconds:F1} s on the {ValueFormat.Word(training.Engine)} engine; the best was step {training.BestStep}.\n"
                : $"Fitted in {fit.Seconds:F2} s.\n"
        );
        bool heldOut = (fit.Validation ?? fit.Test) is not null;
        terminal.PrintScores(
            ("validation", fit.Validation),
            ("test", fit.Test),
            ("training (nothing held out)", heldOut ? null : exhibit.ScoresOf(fit))
        );
        terminal.Out.WriteLine();
        terminal.PrintSpectrum(fit.Model, fit.Residuals, most: 20);
        terminal.Out.WriteLine(
            $"\nSaved {folder[RunFolder.Model]}{(File.Exists(folder[RunFolder.Report]) ? $" and {RunFolder.Report}" : "")}"
        );
    }
}
