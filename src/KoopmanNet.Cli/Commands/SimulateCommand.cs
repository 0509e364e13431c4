using System.CommandLine;
using KoopmanNet.Data;
using KoopmanNet.Workflows;
using KoopmanNet.Workflows.Files;
using KoopmanNet.Workflows.Output;

namespace KoopmanNet.Cli.Commands;

/// <summary>`koopman simulate`.</summary>
internal static class SimulateCommand
{
    public static Command Create(Terminal terminal)
    {
        var system = new Argument<string>("SYSTEM") { Description = $"One of: {string.Join(", ", Systems.Names)}." };
        var output = new Option<string>("--out")
        {
            Description = "The CSV file to write.",
            HelpName = "FILE",
            Required = true,
        };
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
            var data = Systems.Simulate(args.GetRequiredValue(system), args.GetValue(count), args.GetValue(seed));
            new OutputGuard([], args.GetValue(force)).Require(args.GetRequiredValue(output), SimulationFile.Kind);
            SimulationFile.Write(args.GetRequiredValue(output), data);
            terminal.Say(
                $"Wrote {Wording.Count(data.Count, "run")} of {data[0].Length} rows to {args.GetRequiredValue(output)}."
            );
        });
        return command;
    }
}
