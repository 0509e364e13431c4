using System.CommandLine;

namespace KoopmanNet.Experiments;

/// <summary>
/// The public measured plants, each from `koopman init` and `koopman train` in processes of their own.
/// </summary>
internal static class MeasuredBenchmark
{
    public static Command Create(Terminal terminal)
    {
        var data = TaskConfig.DataFolder();
        var only = new Option<string[]>("--only") { Description = "A plant to run. It may be repeated." };
        only.AcceptOnlyFromAmong([.. MeasuredPlant.All.Select(plant => plant.Name)]);
        var seeds = new Option<int>("--seeds")
        {
            Description = "How many seeds, from 0.",
            DefaultValueFactory = _ => 3,
        };
        var tuned = new Option<bool>("--tuned") { Description = "Trains from the configs in configs/, not from init." };
        var command = new Command("measured", "Simulation errors on the public measured plants.")
        {
            data,
            only,
            seeds,
            tuned,
        };
        command.SetAction(args =>
        {
            string folder = args.GetValue(data) ?? Repository.PathOf("data");
            string[] wanted = args.GetValue(only) ?? [];
            List<string[]> table =
            [
                ["plant", "test RMSE, median", "each seed", "seconds, slowest", "peak MB"],
            ];
            foreach (var plant in MeasuredPlant.All.Where(plant => wanted is [] || wanted.Contains(plant.Name)))
            {
                if (File.Exists(plant.FileOf("train", folder)))
                    table.Add(Row(plant, folder, args.GetValue(seeds), args.GetValue(tuned), terminal));
                else
                    terminal.Warn(
                        $"There is no {plant.FileOf("train", folder)}. Give the public data's folder with --data."
                    );
            }
            terminal.Table(table);
        });
        return command;
    }

    private static string[] Row(MeasuredPlant plant, string folder, int seeds, bool isTuned, Terminal terminal)
    {
        using var jobs = new ToolJobs();
        string train = plant.FileOf("train", folder);
        string config = isTuned ? Repository.PathOf($"configs/{plant.Name}.yaml") : jobs.Init(train, "data.inputs=[u]");
        string setting = isTuned
            ? $"data.train='{train.Replace("'", "''", StringComparison.Ordinal)}'"
            : $"evaluation.warm_up={plant.WarmUp}";

        List<ToolJobs.Finished> runs = [];
        List<double[]> errors = [];
        for (int seed = 0; seed < seeds; seed++)
        {
            var run = jobs.Train(config, setting, $"training.seed={seed}");
            runs.Add(run);
            errors.Add(plant.Errors(run.Model, folder));
            string? choice = run
                .Log.Split('\n')
                .FirstOrDefault(line => line.StartsWith("Chose ", StringComparison.Ordinal));
            terminal.Out.WriteLine($"{plant.Name}, seed {seed}: {Text(errors[^1])} in {run.Seconds:F0} s. {choice}");
        }

        var medians = errors[0].Select((_, figure) => Median(errors.Select(ofSeed => ofSeed[figure])));
        return
        [
            $"{plant.Name}, {plant.Unit}",
            Text(medians),
            string.Join("; ", errors.Select(Text)),
            $"{runs.Max(run => run.Seconds):F0}",
            $"{runs.Max(run => run.Peak) / 1e6:F0}",
        ];
    }

    private static string Text(IEnumerable<double> figures) =>
        string.Join(" / ", figures.Select(figure => $"{figure:G3}"));

    private static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return (sorted[sorted.Length / 2] + sorted[(sorted.Length - 1) / 2]) / 2;
    }
}
