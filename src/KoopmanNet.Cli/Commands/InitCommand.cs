using System.CommandLine;
using KoopmanNet.Workflows;

namespace KoopmanNet.Cli.Commands;

/// <summary>`koopman init`.</summary>
internal static class InitCommand
{
    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("FILE") { Description = "A data file." };
        var output = new Option<string?>("--out")
        {
            Description = "Writes the config here rather than to standard output.",
            HelpName = "CONFIG",
        };
        var force = new Option<bool>("--force") { Description = "Replaces the config if it exists." };
        var layout = Arguments.Layout();
        var command = new Command("init", "Write a commented config for a data file.") { file, output, layout, force };
        command.SetAction(args =>
        {
            string? target = args.GetValue(output);
            var proposal = Workflow.Init(
                args.GetRequiredValue(file),
                args.GetValue(layout),
                target,
                args.GetValue(force)
            );
            foreach (string finding in proposal.Findings)
                terminal.Say(finding);
            terminal.Warn(proposal.Warnings);
            if (target is null)
                terminal.Out.Write(proposal.Text);
            else
                terminal.Say($"Wrote {target}. Next: koopman train {target}");
        });
        return command;
    }
}
