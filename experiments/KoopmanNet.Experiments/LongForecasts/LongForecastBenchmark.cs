using System.CommandLine;
using System.Diagnostics;
using KoopmanNet.Analysis;
using KoopmanNet.Data;
using KoopmanNet.Workflows;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Files;
using KoopmanNet.Workflows.Output;

namespace KoopmanNet.Experiments;

/// <summary>
/// What a user gets over 1,000 steps from init and train on a file of short runs, on starts that no fit has seen.
/// </summary>
internal static class LongForecastBenchmark
{
    private const int Steps = 1_000;
    private const int Starts = 200;

    // The built-in validation and test data have the seeds 1 and 2.
    private const int SeedOfStarts = 3;

    private static readonly string[] BuiltIn =
    [
        "pendulum",
        "slow-manifold",
        "wake-attractor",
        "wake-box",
        "burgers",
        "lorenz",
    ];

    public static Command Create(Terminal terminal)
    {
        var only = new Option<string[]>("--system") { Description = "Runs only this system. It may be repeated." };
        var settings = new Option<string[]>("--set")
        {
            Description = "Overrides a key of what init wrote, as in model.observables=neural.",
        };
        var command = new Command("long-forecasts", "The error over 1,000 steps, from init and train.")
        {
            only,
            settings,
        };
        command.SetAction(args => Run(terminal, args.GetValue(only) ?? [], args.GetValue(settings) ?? []));
        return command;
    }

    private static void Run(Terminal terminal, string[] only, string[] settings)
    {
        BuiltInSystem[] all = [.. BuiltIn.Select(Systems.Find), .. OtherSystems.All];
        List<string[]> rows =
        [
            ["system", "runs × steps", "model", "re-encodes", "seconds", "mse", "mse / variance", "never re-encoding"],
        ];
        List<string> notes = [];
        foreach (var system in all.Where(system => only.Length == 0 || only.Contains(system.Name)))
        {
            var train = Systems.Simulate(system, system.TrainingRuns, seed: 0);
            var clock = Stopwatch.StartNew();
            var result = InitAndTrain(train, settings);
            double seconds = clock.Elapsed.TotalSeconds;
            terminal.Say($"{system.Name}: {string.Join(' ', result.Choices)}");

            var model = result.Model;
            var truth = Systems.Simulate(system with { Steps = Steps }, Starts, SeedOfStarts);
            var options = new EvaluationOptions { Mode = EvaluationMode.Simulation };
            double mse = Evaluator.Score(model, truth, options).Mse;
            double never = Evaluator.Score(model, truth, options with { ReencodeEvery = 0 }).Mse;
            rows.Add([
                system.Name,
                $"{system.TrainingRuns} × {system.Steps}",
                $"{model.Latent} {ValueFormat.Word(model.Observables)}",
                $"{model.ReencodeEvery}",
                $"{seconds:F0}",
                ModelText.Error(mse),
                ModelText.Error(mse / Variance(truth)),
                ModelText.Error(never / Variance(truth)),
            ]);
            if (system.Name == "lorenz")
                notes.Add(LorenzAttractor.Describe(model));
        }
        terminal.Table(rows);
        notes.ForEach(terminal.Out.WriteLine);
    }

    private static TrainResult InitAndTrain(Trajectories train, string[] settings)
    {
        var folder = Directory.CreateTempSubdirectory("koopman-long-");
        try
        {
            string data = Path.Combine(folder.FullName, "runs.csv");
            string config = Path.Combine(folder.FullName, "config.yaml");
            SimulationFile.Write(data, train);
            Workflow.Init(data, configPath: config);
            return Workflow.Train(WorkflowConfig.Load(config, settings));
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    /// <summary>The mean over the channels, of the rows that are forecast.</summary>
    private static double Variance(Trajectories truth)
    {
        var quantities = ChannelScales.Of(truth).Quantities;
        return quantities.Sum(each => each.Count * each.Deviation * each.Deviation) / truth.Columns.States.Count;
    }
}
