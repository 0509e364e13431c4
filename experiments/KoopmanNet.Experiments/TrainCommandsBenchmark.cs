using System.CommandLine;

namespace KoopmanNet.Experiments;

/// <summary>
/// Whole `train` commands of networks, from the start of the process to its last file, on each engine and thread count.
/// </summary>
internal static class TrainCommandsBenchmark
{
    private static readonly string[] Header =
    [
        "task",
        "torch, 1 thread",
        "2 threads",
        "fused, 1 thread",
        "2 threads",
        "defaults",
        "against the best torch",
    ];

    public static Command Create(Terminal terminal)
    {
        var folder = TaskConfig.DataFolder();
        var command = new Command("train-commands", "Whole train commands, by engine and threads.") { folder };
        command.SetAction(args =>
        {
            using var jobs = new ToolJobs();
            List<string[]> table =
            [
                Header,
                Row(jobs, "pendulum", "pendulum", []),
                Row(
                    jobs,
                    "pendulum, [256, 256], 300 steps",
                    "pendulum",
                    ["model.hidden=[256,256]", "training.steps=300"]
                ),
            ];
            if (TaskConfig.DataSettings(terminal, "double-pendulum", args.GetValue(folder)) is { } data)
                table.Add(
                    Row(jobs, "double-pendulum, 15,000 steps", "double-pendulum", [.. data, "training.steps=15000"])
                );
            terminal.Table(table);
        });
        return command;
    }

    private static string[] Row(ToolJobs jobs, string name, string task, string[] settings)
    {
        double[] torch = [Seconds("torch", threads: 1), Seconds("torch", threads: 2)];
        double[] fused = [Seconds("fused", threads: 1), Seconds("fused", threads: 2)];
        double defaults = Train();
        double[] all = [.. torch, .. fused, defaults];
        return [name, .. all.Select(seconds => $"{seconds:F1}"), $"{torch.Min() / defaults:F1}×"];

        double Seconds(string engine, int threads) => Train($"training.engine={engine}", $"training.threads={threads}");

        double Train(params string[] more)
        {
            string config = Repository.PathOf($"configs/{task}.yaml");
            return Repeats.Median(() => jobs.Train(config, [.. settings, .. more]), run => run.Seconds).Seconds;
        }
    }
}
