using System.CommandLine;
using System.Numerics;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Experiments;

/// <summary>How often the intervals of bagging hold the truth, over fresh data from a known system.</summary>
internal static class CoverageBenchmark
{
    private const int Steps = 10;

    public static Command Create(Terminal terminal)
    {
        var trials = new Option<int>("--trials")
        {
            Description = "The data sets for each row. The neural row takes a quarter as many.",
            DefaultValueFactory = _ => 400,
        };
        var command = new Command(
            "coverage",
            "How often 95% intervals hold the true growth rate, frequency and forecast."
        )
        {
            trials,
        };
        command.SetAction(args => Run(terminal, Math.Max(4, args.GetValue(trials))));
        return command;
    }

    private static void Run(Terminal terminal, int trials)
    {
        var kicked = new Rotation(Modulus: 0.95, Kicks: 0.05, Noise: 0);
        var measured = new Rotation(Modulus: 0.99, Kicks: 0, Noise: 0.05);
        var linear = new ModelConfig { Observables = ObservableKind.Linear };
        List<string[]> rows =
        [
            ["noise in", "fit", "runs × rows", "growth rate", "frequency", $"forecast at step {Steps}"],
            Row(kicked, linear, runs: 20, length: 20, trials),
            Row(kicked, linear, runs: 1, length: 400, trials),
            Row(kicked, new() { Latent = 2 }, runs: 20, length: 20, trials / 4),
        ];
        foreach (var solver in Enum.GetValues<DmdSolver>())
        {
            rows.Add(Row(measured, linear with { Solver = solver }, runs: 20, length: 20, trials));
            rows.Add(Row(measured, linear with { Solver = solver }, runs: 1, length: 100, trials));
        }
        terminal.Table(rows);
    }

    private static string[] Row(Rotation system, ModelConfig settings, int runs, int length, int trials)
    {
        var config = new RunConfig
        {
            Model = settings with { Bags = 100 },
            Training = new() { Steps = 200 },
            Evaluation = new() { Horizon = Steps },
        };
        List<Coverage> results = [];
        for (int seed = 0; seed < trials; seed++)
        {
            var data = new DataSplit(system.Sample(runs, length, seed), system.Sample(runs, length, -1 - seed));
            results.Add(Check(Fitter.Fit(config, data, new(default)).Model, system));
        }
        return
        [
            system.Kicks > 0 ? "the dynamics" : "the sensor",
            settings.Observables == ObservableKind.Neural ? "neural" : ValueFormat.Word(settings.Solver),
            $"{runs} × {length}",
            Percent(result => result.GrowthRate),
            Percent(result => result.Frequency),
            Percent(result => result.Forecast),
        ];

        string Percent(Func<Coverage, bool> holds) => $"{100.0 * results.Count(holds) / trials:F0}%";
    }

    private static Coverage Check(KoopmanModel model, Rotation system)
    {
        var found = system.NearestIn(model);
        var forecast = model.Predict([1, 0], Steps, new() { Intervals = true });
        var lastStep = new Interval(forecast.Lower![Steps - 1, 0], forecast.Upper![Steps - 1, 0]);
        return new(
            GrowthRate: Holds(found.GrowthRateInterval!.Value, Math.Log(system.Modulus)),
            Frequency: Holds(found.FrequencyInterval!.Value, system.Eigenvalue.Phase / Math.Tau),
            Forecast: Holds(lastStep, Complex.Pow(system.Eigenvalue, Steps).Real)
        );
    }

    private static bool Holds(Interval interval, double truth) => interval.Lower <= truth && truth <= interval.Upper;

    /// <summary>Whether each interval of one model holds the truth.</summary>
    private readonly record struct Coverage(bool GrowthRate, bool Frequency, bool Forecast);
}
