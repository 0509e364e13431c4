using System.CommandLine;
using System.Diagnostics;
using KoopmanNet.Control;
using KoopmanNet.Workflows;
using KoopmanNet.Workflows.Control;

namespace KoopmanNet.Experiments;

/// <summary>
/// Predictive control on models from `init` and `train`, against nonlinear MPC on the true equations in CasADi.
/// </summary>
internal sealed class ControlBenchmark(Terminal terminal, Peers peers, string folder)
{
    private static readonly string[] Solvers = ["ipopt", "fatrop"];

    // The runtime compiles hot code again in the background, and has done so after this long.
    private static readonly TimeSpan WarmUp = TimeSpan.FromSeconds(1.5);

    // About as long as one loop of a peer, so that both are as likely to meet an interruption.
    private static readonly TimeSpan Timed = TimeSpan.FromSeconds(0.5);

    public static Command Create(Terminal terminal)
    {
        var python = Peers.Python();
        var models = new Option<string?>("--models") { Description = "Keeps the models here, and uses any it finds." };
        var validation = new Option<bool>("--validation") { Description = "Runs the scenarios that are for tuning." };
        var command = new Command("control", "Closed loops on the motor and the pendulum, against CasADi.")
        {
            python,
            models,
            validation,
        };
        command.SetAction(args =>
        {
            using var peers = new Peers(args.GetRequiredValue(python));
            var benchmark = new ControlBenchmark(terminal, peers, args.GetValue(models) ?? peers.Folder);
            benchmark.PrintPrediction();
            benchmark.PrintLoops(args.GetValue(validation) ? ControlScenario.Validation : ControlScenario.Reported);
            benchmark.PrintOffsets();
        });
        return command;
    }

    private static string Milliseconds(IReadOnlyList<double> seconds) =>
        $"{1e3 * seconds.Average():G3} / {1e3 * seconds.Max():G3}";

    /// <summary>The time of each step, over as many loops as take this long.</summary>
    private static List<double> TimeSteps(ControlScenario scenario, KoopmanModel model, TimeSpan duration)
    {
        List<double> seconds = [];
        var clock = Stopwatch.StartNew();
        while (clock.Elapsed < duration)
            seconds.AddRange(scenario.Run(model, scenario.Options()).Seconds);
        return seconds;
    }

    private KoopmanModel ModelOf(string system)
    {
        string run = Path.Combine(folder, system);
        if (!File.Exists(Path.Combine(run, "model.koopman")))
        {
            Koopman("simulate", system, "--out", run + ".csv");
            Koopman("init", run + ".csv", "--out", run + ".yaml", "--force");
            Koopman("train", run + ".yaml", "--out", run, "--force");
        }
        return SavedModel.Open(run).Model;

        void Koopman(params string[] args)
        {
            using var interruption = new Interruption();
            if (Tool.Run(args, terminal, interruption) != 0)
                throw new InvalidOperationException($"koopman {string.Join(' ', args)} failed.");
        }
    }

    private void PrintPrediction()
    {
        double[] errors = MotorPrediction.RelativeErrors(ModelOf("motor"));
        terminal.Out.WriteLine(
            $"The motor's relative error over 1 s of a binary input: mean {errors.Average():P2}, "
                + $"worst {errors.Max():P2} of {errors.Length} starts.\n"
        );
    }

    private void PrintLoops(ControlScenario[] scenarios)
    {
        string[] header = ["scenario", "horizon", "cost", "input excess", "state excess", "ms, mean / worst"];
        var ofPeers = Solvers.SelectMany(solver => new[] { $"cost over {solver}'s", $"{solver} ms", "times faster" });
        terminal.Table([
            [.. header, .. ofPeers],
            .. scenarios.Select(Row),
        ]);
    }

    private string[] Row(ControlScenario scenario)
    {
        var model = ModelOf(scenario.System);
        TimeSteps(scenario, model, WarmUp);
        var seconds = TimeSteps(scenario, model, Timed);
        var loop = scenario.Run(model, scenario.Options());
        var summary = new LoopSummary(loop);
        terminal.Warn(summary.Troubles);
        return
        [
            $"{scenario.System}, {scenario.Name}",
            $"{scenario.Horizon}",
            $"{summary.Cost:G5}",
            $"{summary.LargestExcess(model.Columns.Inputs[0]):G2}",
            scenario.Limit is var (state, _) ? $"{summary.LargestExcess(state):G2}" : "",
            Milliseconds(seconds),
            .. Solvers.SelectMany(solver => AgainstPeer(solver, scenario, summary.Cost, seconds.Average())),
        ];
    }

    private string[] AgainstPeer(string solver, ControlScenario scenario, double cost, double seconds)
    {
        string path = Path.Combine(peers.Folder, "scenario.json");
        File.WriteAllText(path, scenario.ToJson());
        if (peers.Run("run_casadi.py", solver, path) is not { } peer)
            return ["", "", ""];
        if ((int)peer["failures"]! is > 0 and var failures)
            terminal.Warn($"{solver} did not converge in {failures} steps of {scenario.System}, {scenario.Name}.");
        double[] times = [.. peer["seconds"]!.AsArray().Select(time => (double)time!)];
        return [$"{(cost / (double)peer["cost"]!) - 1:P2}", Milliseconds(times), $"{times.Average() / seconds:F1}"];
    }

    private void PrintOffsets()
    {
        List<string[]> table =
        [
            ["scenario", "load", "last error", "with offset_steps: 0"],
        ];
        foreach (var (scenario, load) in ControlScenario.UnderLoad)
        {
            var options = scenario.Options();
            string[] errors = [LastError(options), LastError(options with { OffsetSteps = 0 })];
            table.Add([$"{scenario.System}, {scenario.Name}", $"{load}", .. errors]);

            string LastError(ControlOptions tried)
            {
                var loop = scenario.Run(ModelOf(scenario.System), tried, load);
                return $"{loop.Measured[loop.Steps - 1, 0] - scenario.Wanted(scenario.Duration):G2}";
            }
        }
        terminal.Out.WriteLine();
        terminal.Table(table);
    }
}
