using System.CommandLine;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Experiments;

/// <summary>Control inputs, delays, noise and stability, each from a config in configs/.</summary>
internal static class PlantsBenchmark
{
    private static readonly ModelConfig Linear = new() { Observables = ObservableKind.Linear };

    public static Command Create(Terminal terminal)
    {
        var folder = TaskConfig.DataFolder();
        var command = new Command("plants", "Control inputs, delays, noisy measurements and long stable forecasts.")
        {
            folder,
        };
        command.SetAction(args =>
        {
            Print(Inputs(terminal));
            Print(Delays(terminal, args.GetValue(folder)));
            Print(Noise());
            Print(Stability(terminal));
        });
        return command;

        void Print(IEnumerable<string[]> rows)
        {
            terminal.Table([.. rows]);
            terminal.Out.WriteLine();
        }
    }

    private static IEnumerable<string[]> Inputs(Terminal terminal)
    {
        var (config, data) = TaskConfig.Load(terminal, "forced-pendulum", null)!.Value;
        double linear = Mse(Train(config with { Model = Linear }, data), config, data);
        double neural = Mse(Train(config, data), config, data);
        yield return ["forced pendulum, unseen torques", "test mse", "below linear"];
        yield return ["linear DMD with control", $"{linear:0.0e+0}", ""];
        yield return [$"neural, latent {config.Model.Latent}", $"{neural:0.0e+0}", $"{linear / neural:F0}×"];
    }

    private static IEnumerable<string[]> Delays(Terminal terminal, string? folder)
    {
        if (TaskConfig.Load(terminal, "double-pendulum-angles", folder, "double-pendulum") is not var (config, data))
            yield break;
        yield return ["double pendulum, angles only", "test mse, no delays", $"{config.Model.Delays} delays"];
        foreach (var settings in new[] { Linear, config.Model })
            yield return
            [
                ValueFormat.Word(settings.Observables),
                Error(settings, 0),
                Error(settings, config.Model.Delays),
            ];

        string Error(ModelConfig settings, int delays)
        {
            var model = Train(config with { Model = settings with { Delays = delays } }, data);
            return $"{Mse(model, config, data):0.0e+0}";
        }
    }

    private static IEnumerable<string[]> Noise()
    {
        const int Trials = 100;
        var rotation = new Rotation(Modulus: 1, Kicks: 0, Noise: 0.2 / Math.Sqrt(2));
        double plain = MeanError(DmdSolver.LeastSquares);
        yield return ["rotation, 20% noise", $"eigenvalue error, mean of {Trials}", "below least squares"];
        foreach (var solver in Enum.GetValues<DmdSolver>())
        {
            double error = MeanError(solver);
            yield return [ValueFormat.Word(solver), $"{error:0.0e+0}", $"{plain / error:F0}×"];
        }

        double MeanError(DmdSolver solver) => Enumerable.Range(0, Trials).Average(seed => Error(solver, seed));

        double Error(DmdSolver solver, int seed)
        {
            var model = Dmd.Fit(rotation.Sample(runs: 1, rows: 500, seed), new() { Solver = solver });
            return (rotation.NearestIn(model).Value - rotation.Eigenvalue).Magnitude;
        }
    }

    private static IEnumerable<string[]> Stability(Terminal terminal)
    {
        const int Steps = 10_000;
        var (config, data) = TaskConfig.Load(terminal, "stable-pendulum", null)!.Value;
        yield return
        [
            "pendulum",
            "stable",
            "largest |λ|",
            "test mse",
            $"largest |state| in {Steps:N0} steps from the {data.Test!.Count} test starts",
        ];
        var neural = new ModelConfig();
        ModelConfig[] cases =
        [
            config.Model with
            {
                Stable = false,
            },
            config.Model with
            {
                Stable = true,
            },
            neural with
            {
                Stable = false,
            },
            neural with
            {
                Stable = true,
            },
        ];
        foreach (var settings in cases)
        {
            var model = Train(config with { Model = settings }, data);
            double largest = data.Test.Max(run => LargestValue(model.Predict(run.X.Row(0), Steps)));
            yield return
            [
                ValueFormat.Word(settings.Observables),
                settings.Stable ? "yes" : "no",
                $"{model.Spectrum.Eigenvalues[0].Modulus:F6}",
                $"{Mse(model, config, data):0.0e+0}",
                $"{largest:G3}",
            ];
        }
    }

    private static double LargestValue(Forecast forecast) =>
        forecast.States.Cast<double>().Max(x => double.IsNaN(x) ? double.PositiveInfinity : Math.Abs(x));

    private static KoopmanModel Train(RunConfig config, DataSplit data) => Fitter.Fit(config, data, new(default)).Model;

    /// <summary>Models with fewer delays than the config's are scored on the same windows.</summary>
    private static double Mse(KoopmanModel model, RunConfig config, DataSplit data) =>
        Evaluator.Score(model, data.Test!, config.Evaluation.ToOptions() with { History = config.Model.Delays }).Mse;
}
