using System.CommandLine;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Experiments;

/// <summary>
/// The test error of affine DMD, polynomial EDMD and the autoencoder on each task, from the configs in configs/.
/// </summary>
internal static class AccuracyBenchmark
{
    // The polynomial degrees beside 1, and the POD modes that polynomials lift where the data is wide.
    private static readonly (string Name, int[] Degrees, int? Modes)[] Tasks =
    [
        ("slow-manifold", [2], null),
        ("pendulum", [3, 9], null),
        ("wake-attractor", [3, 5], null),
        ("wake-box", [3, 5], null),
        ("burgers", [3], 6),
        ("double-pendulum", [3, 5], null),
        ("double-pendulum-tuned", [3, 5], null),
        ("naca0012", [], null),
        ("forced-pendulum", [3, 9], null),
    ];

    public static Command Create(Terminal terminal)
    {
        var folder = TaskConfig.DataFolder();
        string[] names = [.. Tasks.Select(task => task.Name)];
        var tasks = new Option<string[]>("--tasks")
        {
            Description = "The tasks to run.",
            AllowMultipleArgumentsPerToken = true,
            DefaultValueFactory = _ => names,
        }.AcceptOnlyFromAmong(names);
        var seeds = new Option<int>("--seeds")
        {
            Description = "The neural figure is the median over this many seeds, from 0.",
            DefaultValueFactory = _ => 3,
        };
        var command = new Command("accuracy", "The test error of affine, polynomial and neural models on each task.")
        {
            folder,
            tasks,
            seeds,
        };
        command.SetAction(args =>
            Run(terminal, args.GetValue(folder), args.GetRequiredValue(tasks), Math.Max(1, args.GetValue(seeds)))
        );
        return command;
    }

    private static void Run(Terminal terminal, string? folder, string[] chosen, int seeds)
    {
        List<string[]> rows =
        [
            ["task", "score", "affine", "polynomial (observables)", "neural (latent)", "each seed", "seconds"],
        ];
        List<string> notes = [];
        foreach (var (name, degrees, modes) in Tasks.Where(task => chosen.Contains(task.Name)))
        {
            string dataSet = name.Replace("-tuned", "", StringComparison.Ordinal);
            if (TaskConfig.Load(terminal, name, folder, dataSet) is not var (config, data))
                continue;
            bool anae = config.Evaluation.Mode == EvaluationMode.States;
            var affine = Polynomial(degree: 1, Math.Min(data.Train.Columns.States.Count, config.Model.Latent));
            var polynomials = degrees
                .Select(degree => Polynomial(degree, modes))
                .Select(fit => $"{Text(fit)} ({fit.Model.Latent})");
            Fit[] fits = [.. Enumerable.Range(0, seeds).Select(Neural)];
            var median = fits.OrderBy(Score).ElementAt(seeds / 2);
            rows.Add([
                name,
                anae ? "anae" : "mse",
                Text(affine),
                string.Join(", ", polynomials),
                $"{Text(median)} ({config.Model.Latent})",
                string.Join(" ", fits.Select(Text)),
                $"{fits.Average(fit => fit.Seconds):F1}",
            ]);
            terminal.Say($"{name}: {Text(median)}");
            if (name == "slow-manifold")
            {
                string rates = string.Join("; ", fits.Select(GrowthRates));
                notes.Add($"Growth rates of the slow manifold, for each seed: {rates}.");
            }

            Fit Neural(int seed) => Train(config with { Training = config.Training with { Seed = seed } });

            Fit Polynomial(int degree, int? podModes)
            {
                var model = new ModelConfig
                {
                    Observables = ObservableKind.Polynomial,
                    Degree = degree,
                    PodModes = podModes,
                };
                return Train(config with { Model = model });
            }

            double Score(Fit fit) => anae ? fit.Test!.Anae : fit.Test!.Mse;
            string Text(Fit fit) => anae ? $"{Score(fit):F2}%" : $"{Score(fit):0.0e+0}";

            Fit Train(RunConfig settings)
            {
                var fit = Fitter.Fit(settings, data, new(default));
                return fit with { Test = fit.Score(data.Test) };
            }
        }
        terminal.Table(rows);
        notes.ForEach(terminal.Out.WriteLine);
    }

    private static string GrowthRates(Fit fit) =>
        string.Join(
            " and ",
            fit.Model.Spectrum.Eigenvalues.Where(value => value.Value != 1).Select(value => $"{value.GrowthRate:F4}")
        );
}
