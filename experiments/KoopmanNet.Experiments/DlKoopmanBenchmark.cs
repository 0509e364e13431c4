using System.CommandLine;
using System.Diagnostics;
using System.Text.Json.Nodes;
using KoopmanNet.Cli;
using KoopmanNet.Cli.Config;
using KoopmanNet.Cli.Output;
using KoopmanNet.Cli.Runs;

namespace KoopmanNet.Experiments;

/// <summary>
/// The time to DLKoopman's final test error. Ours is a whole training with default settings and the fewest steps, of 25, 50, 100
/// and so on, whose validation error is below that.
/// </summary>
internal static class DlKoopmanBenchmark
{
    public static Command Create(Terminal terminal)
    {
        var python = Peers.Python();
        var threads = new Option<int>("--threads") { Description = "PyTorch's threads.", DefaultValueFactory = _ => Environment.ProcessorCount };
        var command = new Command("dlkoopman", "The time to DLKoopman's final error, on the slow manifold and the pendulum.") { python, threads };
        command.SetAction(args => Run(terminal, args.GetRequiredValue(python), args.GetValue(threads)));
        return command;
    }

    private static void Run(Terminal terminal, string python, int threads)
    {
        using var peers = new Peers(python);
        List<string[]> rows = [["task", "DLKoopman mse", "seconds", "our mse", "steps", "seconds", "faster by", "in a new process", "faster by", "peak MB"]];
        foreach (var (system, latent) in new[] { ("slow-manifold", 2), ("pendulum", 8) })
        {
            var config = new RunConfig { Data = new() { System = system }, Model = new() { Latent = latent } };
            var data = DataLoader.Load(config.Data, delays: 0);
            peers.Save("train", data.Train);
            peers.Save("validation", data.Validation!);
            peers.Save("test", data.Test!);
            if (peers.Run("run_dlkoopman.py", peers.Folder, $"{threads}") is not { } theirs)
                return;
            var (target, seconds) = ((double)theirs["mse"]!, (double)theirs["seconds"]!);
            var ours = Enumerable.Range(0, 12)
                .Select(doublings => Fitter.Fit(Fitter.Resolve(config with { Training = new() { Steps = 25 << doublings } }, data), data, new(default)))
                .First(fit => fit.Validation!.Mse <= target);
            double warm = Fitter.Fit(ours.Config, data, new(default)).Seconds;
            var (cold, peak) = InNewProcess(ours.Config, peers.Folder);
            rows.Add([system, ModelText.Error(target), $"{seconds:F1}", ModelText.Error(ours.Score(data.Test)!.Mse), $"{ours.Training!.Steps}",
                $"{warm:F3}", $"{seconds / warm:F0}×", $"{cold:F3}", $"{seconds / cold:F0}×", $"{peak / 1e6:F0}"]);
        }
        terminal.Table(rows);
    }

    /// <summary>The tool's own `train_seconds`, which includes compiling and loading all that training needs, and its peak memory.</summary>
    private static (double Seconds, long Peak) InNewProcess(RunConfig config, string folder)
    {
        string path = Path.Combine(folder, "run.yaml"), run = Path.Combine(folder, "run");
        File.WriteAllText(path, ConfigWriter.ToYaml(config));
        using var tool = Process.Start(new ProcessStartInfo("dotnet", [typeof(Tool).Assembly.Location, "train", path, "--out", run, "--force"])
        { RedirectStandardOutput = true, RedirectStandardError = true })!;
        long peak = 0;
        while (!tool.WaitForExit(20))
        {
            try
            {
                tool.Refresh();
                peak = Math.Max(peak, tool.PeakWorkingSet64);
            }
            catch (InvalidOperationException)
            {
                // It ended between the two calls.
            }
        }
        return ((double)JsonNode.Parse(File.ReadAllText(Path.Combine(run, RunFolder.Metrics)))!["train_seconds"]!, peak);
    }
}
