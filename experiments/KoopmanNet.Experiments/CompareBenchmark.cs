using System.CommandLine;
using System.Diagnostics;
using KoopmanNet.Cli.Commands;
using KoopmanNet.Training;
using KoopmanNet.Workflows.Compare;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Experiments;

/// <summary>
/// The default classical candidates of `koopman compare`: their errors beside plain NumPy least squares, and their time, with
/// scoring, saving and the report, beside one training on the torch engine. Loading the data is left out on both sides.
/// </summary>
internal static class CompareBenchmark
{
    // Test errors from NumPy: the mse, or for single states the ANAE in percent. 0 stands for a fit that is exact.
    private static readonly (string Task, (string Model, double Error)[] References)[] Tasks =
    [
        ("slow-manifold", [("polynomial-1", 4.3e-4), ("polynomial-2", 0)]),
        ("pendulum", [("polynomial-1", 1.5e-2), ("polynomial-3", 8.8e-5), ("polynomial-9", 7.6e-10)]),
        ("wake-attractor", [("polynomial-1", 3.2e-3), ("polynomial-3", 1.1e-5), ("polynomial-5", 6.2e-8)]),
        ("wake-box", [("polynomial-1", 1.2e-1), ("polynomial-3", 3.0e-4), ("polynomial-5", 1.1e-6)]),
        ("burgers", [("polynomial-1", 2.7e-3), ("polynomial-3-pod6", 1.7e-4)]),
        ("double-pendulum", [("polynomial-1", 7.5e-1), ("polynomial-3", 1.2e-1), ("polynomial-5", 7.7e-2)]),
        ("naca0012", [("polynomial-1", 0.1)]),
    ];

    public static Command Create(Terminal terminal)
    {
        string[] names = [.. Tasks.Select(task => task.Task)];
        var (folder, tasks) = (
            TaskConfig.DataFolder(),
            new Option<string[]>("--tasks")
            {
                Description = "The tasks to run.",
                AllowMultipleArgumentsPerToken = true,
                DefaultValueFactory = _ => names,
            }
        );
        var alone = new Option<bool>("--classical-only") { Description = "Trains no networks." };
        var command = new Command("compare", "The errors and the time of koopman compare's classical candidates.")
        {
            folder,
            tasks.AcceptOnlyFromAmong(names),
            alone,
        };
        command.SetAction(args =>
            Run(terminal, args.GetValue(folder), args.GetRequiredValue(tasks), !args.GetValue(alone))
        );
        return command;
    }

    private static void Run(Terminal terminal, string? folder, string[] chosen, bool networks)
    {
        List<string[]> errors =
        [
            ["task", "candidate", "observables", "test error", "NumPy", "ratio"],
        ];
        List<string[]> times =
        [
            ["task", "candidates", "best", "test mse", "seconds", "torch seconds", "ratio"],
        ];
        string? gain = null;
        foreach (var (task, references) in Tasks.Where(task => chosen.Contains(task.Task)))
        {
            if (TaskConfig.Load(terminal, task, folder) is not var (config, data))
                continue;
            var comparison = new Comparison(
                config with
                {
                    Compare =
                    [
                        .. DefaultCandidates
                            .For(config.Model, data)
                            .Where(keys => keys.Over(config.Model).Observables != ObservableKind.Neural),
                    ],
                },
                _ => { }
            );
            double seconds = Time(comparison);
            foreach (var (name, reference) in references)
            {
                var fit = comparison.Ranked.First(candidate => candidate.Name == name).Fit!;
                double error = config.Evaluation.Mode == EvaluationMode.States ? fit.Test!.Anae : fit.Test!.Mse;
                errors.Add([
                    task,
                    name,
                    $"{fit.Model.Latent}",
                    $"{error:0.0e+0}",
                    reference == 0 ? "exact" : $"{reference:0.0e+0}",
                    reference == 0 ? "" : $"{error / reference:F2}",
                ]);
            }
            double? torch = networks ? Train(config.Training with { Engine = TrainingEngine.Torch }).Seconds : null;
            var best = comparison.Ranked[0];
            times.Add([
                task,
                $"{comparison.Count}",
                best.Name,
                $"{best.Fit!.Test!.Mse:0.0e+0}",
                $"{seconds:F1}",
                $"{torch:F1}",
                $"{seconds / torch:F2}",
            ]);
            terminal.Say($"{task}: {seconds:F1} s");
            if (networks && task == "double-pendulum")
            {
                double polynomial = comparison
                    .Ranked.Where(c => c is { Kind: ObservableKind.Polynomial, IsUsable: true })
                    .Min(c => c.Fit!.Test!.Mse);
                double[] ratios =
                [
                    .. Enumerable
                        .Range(0, 3)
                        .Select(seed => polynomial / Train(config.Training with { Seed = seed }).Score(data.Test)!.Mse),
                ];
                gain =
                    $"On the double pendulum the lowest test mse of a polynomial is {ratios.Order().ElementAt(1):F1} times the network's (the median of "
                    + $"{string.Join(", ", ratios.Select(r => $"{r:F1}"))}).";
            }

            Fit Train(TrainingOptions training) => Fitter.Fit(config with { Training = training }, data, new(default));
        }
        terminal.Table(errors);
        terminal.Out.WriteLine();
        terminal.Table(times);
        terminal.Out.WriteLine(gain);
    }

    private static double Time(Comparison comparison)
    {
        string path = Directory.CreateTempSubdirectory("koopman-compare-").FullName;
        var clock = Stopwatch.StartNew();
        string config = Path.Combine(path, "benchmark.yaml");
        File.WriteAllText(config, "data: {}");
        using (var folder = RunFolder.Open(path, RunKind.Comparison, ConfigFile.Load(config)))
            CompareCommand.Run(comparison, folder, new(TextWriter.Null, TextWriter.Null), default);
        double seconds = clock.Elapsed.TotalSeconds;
        Directory.Delete(path, recursive: true);
        return seconds;
    }
}
