using System.CommandLine;
using System.Diagnostics;
using System.Globalization;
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
    private const int Runs = 5_000,
        NeuralSteps = 1_000;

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
            {
                terminal.Out.WriteLine(string.Join(' ', Measure(index, runs)));
                return;
            }
            terminal.Table([
                ["fit", "rows", "seconds", "at ten times", "ratio", "MB above the data", "at ten times"],
                .. from i in Enumerable.Range(0, Cases.Length)
                let usual = InChild(i, Runs)
                let large = InChild(i, 10 * Runs)
                select new[]
                {
                    Cases[i].Name,
                    $"{usual[0]:N0}",
                    $"{usual[1]:F3}",
                    $"{large[1]:F3}",
                    $"{large[1] / usual[1]:F1}",
                    $"{usual[2]:F0}",
                    $"{large[2]:F0}",
                },
            ]);
        });
        return command;
    }

    private static double[] InChild(int index, int runs)
    {
        using var child = Process.Start(
            new ProcessStartInfo(
                "dotnet",
                [typeof(ScalingBenchmark).Assembly.Location, "scaling", "--one", $"{index}", $"{runs}"]
            )
            {
                RedirectStandardOutput = true,
            }
        )!;
        return
        [
            .. child
                .StandardOutput.ReadToEnd()
                .Split(' ')
                .Select(text => double.Parse(text, CultureInfo.InvariantCulture)),
        ];
    }

    /// <summary>The rows, the best of three times, and how far the first fit raised the peak working set.</summary>
    private static double[] Measure(int index, int runs)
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
        double first = Seconds(),
            peak = Process.GetCurrentProcess().PeakWorkingSet64;
        return [data.Sum(run => run.Length), Math.Min(first, Math.Min(Seconds(), Seconds())), (peak - before) / 1e6];

        double Seconds() => Fitter.Fit(config, new DataSplit(data, validation), new(default)).Seconds;
    }
}
