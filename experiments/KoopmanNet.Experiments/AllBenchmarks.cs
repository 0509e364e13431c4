using System.CommandLine;

namespace KoopmanNet.Experiments;

/// <summary>
/// Every table of docs/benchmarks.md in one run, so that all its ratios come from one state of one machine.
/// </summary>
internal static class AllBenchmarks
{
    public static Command Create(Terminal terminal)
    {
        var (python, folder) = (Peers.Python(), TaskConfig.DataFolder());
        var command = new Command("all", "classical, scaling, engines, jax, dlkoopman and accuracy, one after another.")
        {
            python,
            folder,
        };
        command.SetAction(args =>
        {
            string[] peers = ["--python", args.GetRequiredValue(python)],
                data = args.GetValue(folder) is { } path ? ["--data", path] : [];
            // The classical fit goes first, because it reports the peak memory of the process.
            string[][] parts =
            [
                ["classical", .. peers],
                ["scaling"],
                ["engines", .. data],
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
