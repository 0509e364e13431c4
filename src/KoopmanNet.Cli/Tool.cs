using System.CommandLine;
using System.CommandLine.Help;
using KoopmanNet.Cli.Commands;
using KoopmanNet.Workflows;

namespace KoopmanNet.Cli;

/// <summary>
/// The `koopman` command: parses the arguments, runs a subcommand, and turns what goes wrong into a message and an exit
/// code.
/// </summary>
internal static class Tool
{
    // Most mistakes are made by every rank at once. In this time rank 0 ends the job, before the others repeat it.
    private static readonly TimeSpan HeadStartOfFirstRank = TimeSpan.FromSeconds(3);

    public static int Run(string[] args, Terminal terminal, Interruption interruption)
    {
        var job = MpiJob.Detect();
        try
        {
            var parsed = Parse(args.Length == 0 ? ["--help"] : args, Commands(terminal, interruption, job));
            var command = parsed.CommandResult.Command;
            bool sharesWork = command.Name is "train" or "sweep";
            if (job is not null && !sharesWork && parsed.Action == command.Action)
                throw job.NeedsOneProcess($"koopman {command.Name}");

            int code = parsed.Invoke(
                new()
                {
                    Output = terminal.Out,
                    Error = terminal.Error,
                    EnableDefaultExceptionHandler = false,
                }
            );
            terminal.Out.Flush();
            if (args.Length == 0)
                return ExitCode.BadInput;
            return job?.Finish(code) ?? code;
        }
        catch (Exception e)
        {
            return Fail(e, terminal, job);
        }
    }

    private static Command Commands(Terminal terminal, Interruption interruption, MpiJob? job)
    {
        var firstRanksTerminal = job is { Rank: > 0 } ? Terminal.Silent : terminal;
        return new("koopman", "Linear models of nonlinear systems, from measurements.")
        {
            new HelpOption(),
            new VersionOption(),
            InitCommand.Create(terminal),
            TrainCommand.Create(firstRanksTerminal, interruption, job),
            CompareCommand.Create(terminal, interruption),
            SweepCommand.Create(firstRanksTerminal, interruption, job),
            PredictCommand.Create(terminal),
            EvaluateCommand.Create(terminal),
            InspectCommand.Create(terminal),
            ExportCommand.Create(terminal),
            ControlCommand.Create(terminal),
            SimulateCommand.Create(terminal),
        };
    }

    private static ParseResult Parse(string[] args, Command root)
    {
        var parsed = root.Parse(args, new() { ResponseFileTokenReplacer = null });
        if (parsed.Errors.Count == 0)
            return parsed;
        var command = parsed.CommandResult.Command;
        string help = command == root ? "koopman --help" : $"koopman {command.Name} --help";
        throw new KoopmanException($"{string.Join(" ", parsed.Errors.Select(error => error.Message))} See: {help}");
    }

    private static int Fail(Exception failure, Terminal terminal, MpiJob? job)
    {
        int code = ExitCode.Of(failure);
        string message = (code == ExitCode.Interrupted ? "" : "error: ") + Workflow.Explain(failure);
        if (job is { Rank: > 0 })
        {
            Thread.Sleep(HeadStartOfFirstRank);
            message += $" (rank {job.Rank} on {Environment.MachineName})";
        }
        terminal.Say(message);
        job?.Abort(code);
        return code;
    }
}
