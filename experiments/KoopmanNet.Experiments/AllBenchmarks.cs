using System.CommandLine;

namespace KoopmanNet.Experiments;

/// <summary>
/// The tables of docs/benchmarks.md on speed and accuracy in one run, so that their ratios come from one state of one
/// machine.
/// </summary>
internal static class AllBenchmarks
{
    public static Command Create(Terminal terminal)
    {
        var (python, folder) = (Peers.Python(), TaskConfig.DataFolder());
        var command = new Command("all", "The benchmarks of speed and accuracy, one after another.") { python, folder };
        command.SetAction(args =>
        {
            string[] peers = ["--python", args.GetRequiredValue(python)],
                data = args.GetValue(folder) is { } path ? ["--data", path] : [];
            // The classical fit goes first, because it reports the peak memory of the process.
            string[][] parts =
            [
                ["classical", .. peers],
                ["field-commands", .. peers],
                ["scaling"],
                ["engines", .. data],
                ["train-commands", .. data],
                ["jax", .. peers],
                ["dlkoopman", .. peers],
                ["accuracy", .. data],
            ];
            return parts.Max(part =>
            {
                terminal.Out.WriteLine($"\n== {part[0]}");
                return args.RootCommandResult.Command.Parse(part).Invoke(args.InvocationConfiguration);
            });
        });
        return command;
    }
}
