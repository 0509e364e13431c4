using System.CommandLine;
using KoopmanNet.Data;
using KoopmanNet.Workflows;

namespace KoopmanNet.Cli.Commands;

/// <summary>`koopman simulate`.</summary>
internal static class SimulateCommand
{
    public static Command Create(Terminal terminal)
    {
        var system = new Argument<string>("SYSTEM") { Description = $"One of: {string.Join(", ", Systems.Names)}." };
        var output = Arguments.Text("--out", "FILE", "The CSV file to write.");
        output.Required = true;
        var count = Arguments.Count(
            "--trajectories",
            "N",
            "The number of runs. The default is the system's standard training set."
        );
        var seed = new Option<long>("--seed")
        {
            Description =
                "Chooses the starts. A config's `system` uses 0 for training, 1 for validation and 2 for test.",
            HelpName = "S",
        };
        var force = Arguments.Overwrite();
        var command = new Command("simulate", "Write runs of a built-in system as CSV.")
        {
            system,
            output,
            count,
            seed,
            force,
        };
        command.SetAction(args =>
        {
            string path = args.GetRequiredValue(output)!;
            string name = args.GetRequiredValue(system);
            var runs = Workflow.Simulate(name, path, args.GetValue(count), args.GetValue(seed), args.GetValue(force));
            terminal.Say(
                $"Wrote {runs.Count} {(runs.Count == 1 ? "run" : "runs")} of {runs[0].Length} rows to {path}."
            );
        });
        return command;
    }
}
