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
        Rotation kicked = new(0.95, 0.05, 0),
            measured = new(0.99, 0, 0.05);
        List<string[]> rows =
        [
            ["noise in", "fit", "runs × rows", "growth rate", "frequency", $"forecast at step {Steps}"],
        ];
        Measure(kicked, new() { Observables = ObservableKind.Linear }, 20, 20, trials);
        Measure(kicked, new() { Observables = ObservableKind.Linear }, 1, 400, trials);
        Measure(kicked, new() { Latent = 2 }, 20, 20, trials / 4);
        foreach (var solver in Enum.GetValues<DmdSolver>())
        {
            Measure(measured, new() { Observables = ObservableKind.Linear, Solver = solver }, 20, 20, trials);
            Measure(measured, new() { Observables = ObservableKind.Linear, Solver = solver }, 1, 100, trials);
        }
        terminal.Table(rows);

        void Measure(Rotation system, ModelConfig settings, int runs, int length, int count)
        {
            var config = new RunConfig
            {
                Model = settings with { Bags = 100 },
                Training = new() { Steps = 200 },
                Evaluation = new() { Horizon = Steps },
            };
            int[] held = new int[3];
            for (int seed = 0; seed < count; seed++)
            {
                var model = Fitter
                    .Fit(
                        config,
                        new DataSplit(system.Sample(runs, length, seed), system.Sample(runs, length, -1 - seed)),
                        new(default)
                    )
                    .Model;
                var (found, forecast) = (
                    system.NearestIn(model),
                    model.Predict([1, 0], Steps, new() { Intervals = true })
                );
                held[0] += Holds(found.GrowthRateInterval!.Value, Math.Log(system.Modulus));
                held[1] += Holds(found.FrequencyInterval!.Value, system.Eigenvalue.Phase / Math.Tau);
                held[2] += Holds(
                    new(forecast.Lower![Steps - 1, 0], forecast.Upper![Steps - 1, 0]),
                    Complex.Pow(system.Eigenvalue, Steps).Real
                );
            }
            rows.Add([
                system.Kicks > 0 ? "the dynamics" : "the sensor",
                settings.Observables == ObservableKind.Neural ? "neural" : ValueFormat.Word(settings.Solver),
                $"{runs} × {length}",
                .. held.Select(hits => $"{100.0 * hits / count:F0}%"),
            ]);
        }
    }

    private static int Holds(Interval interval, double truth) =>
        interval.Lower <= truth && truth <= interval.Upper ? 1 : 0;
}
