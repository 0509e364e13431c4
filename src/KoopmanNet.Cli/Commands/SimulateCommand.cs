using System.CommandLine;
using KoopmanNet.Data;
using KoopmanNet.Storage;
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
        var command = new Command("simulate", "Write runs of a built-in system as CSV.")
        {
            system,
            output,
            count,
            seed,
        };
        command.SetAction(args =>
        {
            var data = Systems.Simulate(args.GetRequiredValue(system), args.GetValue(count), args.GetValue(seed));
            AtomicFile.Write(args.GetRequiredValue(output), stream =>
            {
                using var writer = new StreamWriter(stream, bufferSize: 1 << 16);
                Write(data, new(writer));
            });
            terminal.Say(
                $"Wrote {Wording.Count(data.Count, "run")} of {data[0].Length} rows to {args.GetRequiredValue(output)}."
            );
        });
        return command;
    }

    private static void Write(Trajectories data, CsvOutput csv)
    {
        foreach (
            string? name in (string?[])
                [data.Columns.Trajectory, data.Columns.Time, .. data.Columns.States, .. data.Columns.Inputs]
        )
            csv.Text(name);
        csv.EndRow();
        foreach (var run in data)
        {
            for (int row = 0; row < run.Length; row++)
            {
                csv.Text(run.Name).Number(run.T![row]);
                foreach (double value in run.X.Row(row))
                    csv.Number(value);
                foreach (double value in run.U.Row(row))
                    csv.Number(value);
                csv.EndRow();
            }
        }
    }
}
