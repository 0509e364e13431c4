using System.CommandLine;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Experiments;

/// <summary>
/// The time to DLKoopman's final test error. Ours is a whole training with default settings and the fewest steps, of
/// 25, 50, 100 and so on, whose validation error is below that.
/// </summary>
internal static class DlKoopmanBenchmark
{
    public static Command Create(Terminal terminal)
    {
        var python = Peers.Python();
        var threads = new Option<int>("--threads")
        {
            Description = "PyTorch's threads.",
            DefaultValueFactory = _ => Environment.ProcessorCount,
        };
        var command = new Command(
            "dlkoopman",
            "The time to DLKoopman's final error, on the slow manifold and the pendulum."
        )
        {
            python,
            threads,
        };
        command.SetAction(args => Run(terminal, args.GetRequiredValue(python), args.GetValue(threads)));
        return command;
    }

    private static void Run(Terminal terminal, string python, int threads)
    {
        using var peers = new Peers(python);
        using var jobs = new ToolJobs();
        List<string[]> rows =
        [
            [
                "task",
                "DLKoopman mse",
                "seconds",
                "our mse",
                "steps",
                "seconds",
                "faster by",
                "in a new process",
                "faster by",
                "peak MB",
            ],
        ];
        foreach (var (system, latent) in new[] { ("slow-manifold", 2), ("pendulum", 8) })
        {
            var config = new RunConfig
            {
                Data = new() { System = system },
                Model = new() { Latent = latent },
            };
            var data = DataLoader.Load(config.Data, delays: 0);
            peers.Save("train", data.Train);
            peers.Save("validation", data.Validation!);
            peers.Save("test", data.Test!);
            if (peers.Run("run_dlkoopman.py", peers.Folder, $"{threads}") is not { } theirs)
                return;
            var (target, seconds) = ((double)theirs["mse"]!, (double)theirs["seconds"]!);
            var ours = Enumerable
                .Range(0, 12)
                .Select(doublings =>
                    Fitter.Fit(
                        Fitter.Resolve(config with { Training = new() { Steps = 25 << doublings } }, data),
                        data,
                        new(default)
                    )
                )
                .First(fit => fit.Validation!.Mse <= target);
            double warm = Fitter.Fit(ours.Config, data, new(default)).Seconds;
            // The tool's own time includes compiling and loading all that training needs.
            var fresh = jobs.Run("train", ConfigWriter.ToYaml(ours.Config));
            var (cold, peak) = (fresh.TrainSeconds, fresh.Peak);
            rows.Add([
                system,
                ModelText.Error(target),
                $"{seconds:F1}",
                ModelText.Error(ours.Score(data.Test)!.Mse),
                $"{ours.Training!.Steps}",
                $"{warm:F3}",
                $"{seconds / warm:F0}×",
                $"{cold:F3}",
                $"{seconds / cold:F0}×",
                $"{peak / 1e6:F0}",
            ]);
        }
        terminal.Table(rows);
    }
}
