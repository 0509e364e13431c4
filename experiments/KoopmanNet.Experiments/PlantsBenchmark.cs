using System.CommandLine;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Experiments;

/// <summary>Control inputs, delays, noise and stability, each from a config in configs/.</summary>
internal static class PlantsBenchmark
{
    public static Command Create(Terminal terminal)
    {
        var folder = TaskConfig.DataFolder();
        var command = new Command("plants", "Control inputs, delays, noisy measurements and long stable forecasts.")
        {
            folder,
        };
        command.SetAction(args =>
        {
            foreach (
                var table in new[]
                {
                    Inputs(terminal),
                    Delays(terminal, args.GetValue(folder)),
                    Noise(),
                    Stability(terminal),
                }
            )
            {
                terminal.Table([.. table]);
                terminal.Out.WriteLine();
            }
        });
        return command;
    }

    private static IEnumerable<string[]> Inputs(Terminal terminal)
    {
        var (config, data) = TaskConfig.Load(terminal, "forced-pendulum", null)!.Value;
        double linear = Mse(
                Train(config with { Model = new() { Observables = ObservableKind.Linear } }, data),
                config,
                data
            ),
            neural = Mse(Train(config, data), config, data);
        yield return ["forced pendulum, unseen torques", "test mse", "below linear"];
        yield return ["linear DMD with control", $"{linear:0.0e+0}", ""];
        yield return [$"neural, latent {config.Model.Latent}", $"{neural:0.0e+0}", $"{linear / neural:F0}×"];
    }

    private static IEnumerable<string[]> Delays(Terminal terminal, string? folder)
    {
        if (TaskConfig.Load(terminal, "double-pendulum-angles", folder, "double-pendulum") is not var (config, data))
            yield break;
        yield return ["double pendulum, angles only", "test mse, no delays", $"{config.Model.Delays} delays"];
        foreach (
            var model in new[]
            {
                new() { Observables = ObservableKind.Linear },
                config.Model,
            }
        )
            yield return
            [
                ValueFormat.Word(model.Observables),
                .. new[] { 0, config.Model.Delays }.Select(delays =>
                    $"{Mse(Train(config with { Model = model with { Delays = delays } }, data), config, data):0.0e+0}"
                ),
            ];
    }

    private static IEnumerable<string[]> Noise()
    {
        const int Trials = 100;
        var rotation = new Rotation(1, 0, 0.2 / Math.Sqrt(2));
        double Error(DmdSolver solver) =>
            Enumerable
                .Range(0, Trials)
                .Average(seed =>
                    (
                        rotation.NearestIn(Dmd.Fit(rotation.Sample(1, 500, seed), new() { Solver = solver })).Value
                        - rotation.Eigenvalue
                    ).Magnitude
                );
        double plain = Error(DmdSolver.LeastSquares);
        yield return ["rotation, 20% noise", $"eigenvalue error, mean of {Trials}", "below least squares"];
        foreach (var (solver, error) in Enum.GetValues<DmdSolver>().Select(solver => (solver, Error(solver))))
            yield return [ValueFormat.Word(solver), $"{error:0.0e+0}", $"{plain / error:F0}×"];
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
        foreach (
            var settings in from kind in new[] { config.Model, new() }
            from i in Enumerable.Range(0, 2)
            select kind with
            {
                Stable = i == 1,
            }
        )
        {
            var model = Train(config with { Model = settings }, data);
            double largest = data.Test.Max(run =>
                model
                    .Predict(run.X.Row(0), Steps)
                    .States.Cast<double>()
                    .Max(x => double.IsNaN(x) ? double.PositiveInfinity : Math.Abs(x))
            );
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

    private static KoopmanModel Train(RunConfig config, DataSplit data) => Fitter.Fit(config, data, new(default)).Model;

    /// <summary>Models with fewer delays than the config's are scored on the same windows.</summary>
    private static double Mse(KoopmanModel model, RunConfig config, DataSplit data) =>
        Evaluator.Score(model, data.Test!, config.Evaluation.ToOptions() with { History = config.Model.Delays }).Mse;
}
