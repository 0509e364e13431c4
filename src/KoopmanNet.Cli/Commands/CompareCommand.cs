using System.CommandLine;
using KoopmanNet.Workflows;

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
            var config = run.Config(args);
            var result = Workflow.Compare(config, run.Options(args, terminal, interruption), interruption.Token);
            terminal.Print(result.Summary);
            if (result.IsInterrupted)
                return ExitCode.Interrupted;
            return result.Best is null ? ExitCode.Failed : ExitCode.Done;
        });
        return command;
    }
}
