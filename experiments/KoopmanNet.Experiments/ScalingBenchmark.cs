using System.CommandLine;
using System.Diagnostics;
using KoopmanNet.Data;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Experiments;

/// <summary>
/// Fit time and memory at a system's usual size and at ten times the rows. Each fit has a process of its own, so that
/// the peak is its own.
/// </summary>
internal static class ScalingBenchmark
{
    private const int Runs = 5_000;
    private const int NeuralSteps = 1_000;

    private static readonly (string Name, string System, ModelConfig Model)[] Cases =
    [
        ("linear with inputs", "forced-pendulum", new() { Observables = ObservableKind.Linear }),
        (
            "optimized with inputs",
            "forced-pendulum",
            new() { Observables = ObservableKind.Linear, Solver = DmdSolver.Optimized }
        ),
        ("degree 5", "wake-box", new() { Observables = ObservableKind.Polynomial, Degree = 5 }),
        (
            "degree 2, 2 delays, total-least-squares",
            "wake-box",
            new()
            {
                Observables = ObservableKind.Polynomial,
                Degree = 2,
                Delays = 2,
                Solver = DmdSolver.TotalLeastSquares,
            }
        ),
        ("degree 3, 100 bags", "wake-box", new() { Observables = ObservableKind.Polynomial, Bags = 100 }),
        ($"neural with inputs, {NeuralSteps} steps", "forced-pendulum", new()),
    ];

    public static Command Create(Terminal terminal)
    {
        var one = new Option<int[]>("--one")
        {
            Description = "Measures one case at one number of runs, in this process.",
            AllowMultipleArgumentsPerToken = true,
            Hidden = true,
        };
        var command = new Command("scaling", "Fit time and memory at ten times the rows.") { one };
        command.SetAction(args =>
        {
            if (args.GetValue(one) is [int index, int runs])
                ChildProcess.Report(terminal, Measure(index, runs));
            else
                Run(terminal);
        });
        return command;
    }

    private static void Run(Terminal terminal) =>
        terminal.Table([
            ["fit", "rows", "seconds", "at ten times", "ratio", "MB above the data", "at ten times"],
            .. Enumerable.Range(0, Cases.Length).Select(Row),
        ]);

    private static string[] Row(int index)
    {
        var usual = ChildProcess.Measure<Cost>("scaling", "--one", $"{index}", $"{Runs}");
        var large = ChildProcess.Measure<Cost>("scaling", "--one", $"{index}", $"{10 * Runs}");
        return
        [
            Cases[index].Name,
            $"{usual.Rows:N0}",
            $"{usual.Seconds:F3}",
            $"{large.Seconds:F3}",
            $"{large.Seconds / usual.Seconds:F1}",
            $"{usual.AddedMegabytes:F0}",
            $"{large.AddedMegabytes:F0}",
        ];
    }

    private static Cost Measure(int index, int runs)
    {
        var (_, system, model) = Cases[index];
        var config = new RunConfig
        {
            Model = model,
            Training = new() { Steps = NeuralSteps },
            Evaluation = new() { Horizon = 20 },
        };
        var validation = Systems.Simulate(system, 100, seed: 1);
        // A small fit first loads the code, which is no part of what grows.
        Fitter.Fit(config, new DataSplit(validation, validation), new(default));
        var data = Systems.Simulate(system, runs);
        long before = Environment.WorkingSet;
        double first = Seconds();
        long peak = Process.GetCurrentProcess().PeakWorkingSet64;
        double[] times = [first, Seconds(), Seconds()];
        return new(data.Sum(run => run.Length), times.Min(), (peak - before) / 1e6);

        double Seconds() => Fitter.Fit(config, new DataSplit(data, validation), new(default)).Seconds;
    }

    /// <summary>The rows, the best of three times, and how far the first fit raised the peak working set.</summary>
    private sealed record Cost(int Rows, double Seconds, double AddedMegabytes);
}
