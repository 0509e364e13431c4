using System.CommandLine;
using KoopmanNet.Workflows;

namespace KoopmanNet.Cli.Commands;

/// <summary>The arguments of the commands that turn a config into a run folder: train, compare and sweep.</summary>
internal sealed class RunArguments
{
    private readonly Argument<string> config = new("CONFIG") { Description = "A YAML or JSON config." };
    private readonly Option<string?> folder = new("--out")
    {
        Description = "The folder for the outputs. The default is a new one under runs/.",
        HelpName = "DIR",
    };
    private readonly Option<string[]> overrides = Arguments.Settings("Overrides a config key, as in model.latent=4.");
    private readonly Option<bool> force = new("--force") { Description = "Replaces the run that the folder holds." };
    private readonly Option<bool>? resume;
    private readonly string folderSuffix;

    /// <summary>Adds the arguments to a command.</summary>
    /// <param name="command">The command.</param>
    /// <param name="resumeHelp">What --resume does, or null if the command has none.</param>
    public RunArguments(Command command, string? resumeHelp = null)
    {
        folderSuffix = command.Name == "train" ? "" : $"-{command.Name}";
        resume = resumeHelp is null ? null : new("--resume") { Description = resumeHelp };
        command.Add(config);
        command.Add(folder);
        command.Add(overrides);
        if (resume is not null)
            command.Add(resume);
        command.Add(force);
    }

    public WorkflowConfig Config(ParseResult args) =>
        WorkflowConfig.Load(args.GetRequiredValue(config), args.GetValue(overrides) ?? []);

    public WorkflowOptions Options(ParseResult args, Terminal terminal, Interruption interruption)
    {
        bool resumes = resume is not null && args.GetValue(resume);
        string name = Path.GetFileNameWithoutExtension(args.GetRequiredValue(config)) + folderSuffix;
        return new()
        {
            Folder = args.GetValue(folder) ?? DefaultFolder.For(name, resumes),
            Force = args.GetValue(force),
            Resume = resumes,
            Progress = new Listener(terminal, interruption),
        };
    }

    /// <summary>
    /// Reading the data cannot be cancelled and has nothing to save, so Ctrl-C ends the process at once until the first
    /// notice, which describes the data.
    /// </summary>
    private sealed class Listener(Terminal terminal, Interruption interruption) : IProgress<WorkflowProgress>
    {
        public void Report(WorkflowProgress value)
        {
            if (value.Kind == ProgressKind.Notice && !interruption.Token.IsCancellationRequested)
                interruption.Defer();
            terminal.Report(value);
        }
    }
}
