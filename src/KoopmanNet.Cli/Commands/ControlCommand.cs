using System.CommandLine;
using KoopmanNet.Workflows;

namespace KoopmanNet.Cli.Commands;

/// <summary>`koopman control`.</summary>
internal static class ControlCommand
{
    public static Command Create(Terminal terminal)
    {
        var model = Arguments.Model();
        var config = new Argument<string>("CONFIG") { Description = "A YAML or JSON file with a control section." };
        var reference = Arguments.Text(
            "--reference",
            "FILE",
            "A row of the tracked states for each step, from the first measurement on. The last row holds."
        );
        reference.Required = true;
        var overrides = Arguments.Settings("Changes a config key, as in control.horizon=40.");
        var status = Arguments.Flag("--status", "Adds each step's status to the answers, as a last column.");
        var system = Arguments.Text("--system", "NAME", "Closes the loop around this built-in system instead.");
        var output = Arguments.Text("--out", "DIR", "With --system: the folder for loop.csv and report.html.");
        var steps = Arguments.Count("--steps", "N", "With --system: how long. The default is the reference's rows.");
        var force = Arguments.Overwrite();
        var command = new Command("control", "Answer each CSV row of measurements on standard input with inputs.")
        {
            model,
            config,
            reference,
            overrides,
            status,
            system,
            output,
            steps,
            force,
        };
        command.SetAction(args =>
        {
            string? plant = args.GetValue(system);
            if (plant is null && (args.GetValue(output) is not null || args.GetValue(steps) is not null))
                throw new KoopmanException("--out and --steps are for a loop around a built-in system. Add --system.");
            var loop = new ControlLoop(
                SavedModel.Open(args.GetRequiredValue(model)),
                WorkflowConfig.Load(args.GetRequiredValue(config), args.GetValue(overrides) ?? []),
                args.GetRequiredValue(reference)!
            );
            terminal.Warn(loop.Warnings);
            if (plant is null)
            {
                loop.Serve(terminal.In, terminal.Out, args.GetValue(status), terminal);
                return;
            }
            string folder = args.GetValue(output) ?? DefaultFolder.For("control", resume: false);
            terminal.Print(loop.Simulate(plant, folder, args.GetValue(steps), args.GetValue(force), terminal));
            terminal.Out.Flush();
            terminal.Say($"Saved {Path.Combine(folder, "loop.csv")} and report.html");
        });
        return command;
    }
}
