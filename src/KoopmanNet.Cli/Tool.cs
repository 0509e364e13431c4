using System.CommandLine;
using KoopmanNet.Cli.Commands;
using KoopmanNet.Workflows.Cluster;
using KoopmanNet.Workflows.Output;

namespace KoopmanNet.Cli;

/// <summary>The `koopman` command: parses the arguments, runs a subcommand, and turns what goes wrong into a message and an exit code.</summary>
internal static class Tool
{
    public static int Run(string[] args, Terminal terminal, Interruption interruption)
    {
        var job = Job.OfEnvironment();
        var root = new Command("koopman", "Linear models of nonlinear systems, from measurements.")
        {
            new System.CommandLine.Help.HelpOption(),
            new VersionOption(),
            InitCommand.Create(terminal),
            TrainCommand.Create(job.Voice(terminal), interruption, job),
            CompareCommand.Create(terminal, interruption),
            SweepCommand.Create(job.Voice(terminal), interruption, job),
            PredictCommand.Create(terminal),
            EvaluateCommand.Create(terminal),
            InspectCommand.Create(terminal),
            ExportCommand.Create(terminal),
            SimulateCommand.Create(terminal),
        };
        try
        {
            var parsed = root.Parse(args.Length == 0 ? ["--help"] : args, new() { ResponseFileTokenReplacer = null });
            if (parsed.Errors.Count > 0)
            {
                string command = parsed.CommandResult.Command == root ? "" : parsed.CommandResult.Command.Name + " ";
                throw new KoopmanException(
                    $"{string.Join(" ", parsed.Errors.Select(error => error.Message))} See: koopman {command}--help"
                );
            }
            if (
                parsed.CommandResult.Command is { Name: not ("train" or "sweep") } alone
                && parsed.Action == alone.Action
            )
                job.RequireOneProcess($"koopman {alone.Name}");
            int code = parsed.Invoke(
                new()
                {
                    Output = terminal.Out,
                    Error = terminal.Error,
                    EnableDefaultExceptionHandler = false,
                }
            );
            terminal.Out.Flush();
            return args.Length == 0 ? ExitCode.BadInput : job.Finish(code);
        }
        catch (Exception e)
        {
            var (code, message) = Failure.Explain(e);
            job.Fail(terminal, code, code == ExitCode.Interrupted ? message : $"error: {message}");
            return code;
        }
    }
}
