using System.CommandLine;
using KoopmanNet.Workflows;

namespace KoopmanNet.Cli.Commands;

/// <summary>`koopman train`.</summary>
internal static class TrainCommand
{
    public static Command Create(Terminal terminal, Interruption interruption, MpiJob? job)
    {
        var command = new Command("train", "Fit a model from a config, score it and save it.");
        var run = new RunArguments(command, "Goes on from the folder's checkpoint, or starts afresh if there is none.");
        command.SetAction(args =>
        {
            var config = run.Config(args);
            var options = run.Options(args, terminal, interruption);
            var result = job is null
                ? Workflow.Train(config, options, interruption.Token)
                : job.Train(config, options, interruption.Token);
            return result is null ? ExitCode.Done : Print(result, options.Folder!, terminal);
        });
        return command;
    }

    private static int Print(TrainResult result, string folder, Terminal terminal)
    {
        terminal.Print(result.Summary);
        string model = Path.Combine(folder, "model.koopman");
        string report = Path.Combine(folder, "report.html");
        if (File.Exists(model))
            terminal.Print($"\nSaved {model}{(File.Exists(report) ? " and report.html" : "")}\n");
        else
            terminal.Say($"error: No model is saved, since it blows up on its own training runs. See {report}.");
        if (result.Status != FitStatus.Interrupted)
            return result.HasFailed ? ExitCode.Failed : ExitCode.Done;
        terminal.Say(
            $"Interrupted at step {result.Training!.Steps}. The best model so far is saved; "
                + $"to go on, repeat the command with --out {folder} --resume."
        );
        return ExitCode.Interrupted;
    }
}
