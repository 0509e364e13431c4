using System.CommandLine;
using KoopmanNet.Workflows;

namespace KoopmanNet.Cli.Commands;

/// <summary>`koopman sweep`.</summary>
internal static class SweepCommand
{
    public static Command Create(Terminal terminal, Interruption interruption, MpiJob? job)
    {
        var command = new Command("sweep", "Search the settings in a config's sweep section, and keep the best model.");
        var run = new RunArguments(command, "Runs only the trials that the folder does not hold yet.");
        command.SetAction(args =>
        {
            var config = run.Config(args);
            var options = run.Options(args, terminal, interruption);
            try
            {
                var result = job is null
                    ? Workflow.Sweep(config, options, interruption.Token)
                    : job.Sweep(config, options, interruption.Token);
                return result is null ? ExitCode.Done : Print(result, options.Folder!, terminal);
            }
            catch (OperationCanceledException)
            {
                terminal.Say(
                    $"The finished trials are saved. To go on, repeat the command with --out {options.Folder} --resume."
                );
                throw;
            }
        });
        return command;
    }

    private static int Print(SweepResult result, string folder, Terminal terminal)
    {
        terminal.Print(result.Summary);
        string trials = Path.Combine(folder, "trials.csv");
        if (result.Best is null)
        {
            terminal.Say($"error: No trial gave a model. The reasons are in {trials}.");
            return ExitCode.Failed;
        }
        string model = Path.Combine(folder, "best", "model.koopman");
        terminal.Print($"\nSaved {model}, {trials} and {Path.Combine(folder, "report.html")}\n");
        return ExitCode.Done;
    }
}
