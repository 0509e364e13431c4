using System.CommandLine;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using KoopmanNet.Numerics;
using KoopmanNet.Training;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Experiments;

/// <summary>
/// Whole trainings with each engine and thread count, preparation and validation included, after a short one that loads
/// and compiles everything. GFLOP/s counts the matrix products of the losses and gradients alone, over the whole time.
/// </summary>
internal static class EnginesBenchmark
{
    public static Command Create(Terminal terminal)
    {
        var folder = TaskConfig.DataFolder();
        var steps = new Option<int>("--steps")
        {
            Description = "The steps of each training. The wide network takes a tenth.",
            DefaultValueFactory = _ => 5000,
        };
        var command = new Command(
            "engines",
            "The fused engine against TorchSharp's autograd, and against the processor's peak."
        )
        {
            folder,
            steps,
        };
        command.SetAction(args => Run(terminal, args.GetValue(folder), args.GetValue(steps)));
        return command;
    }

    private static void Run(Terminal terminal, string? folder, int steps)
    {
        double peak =
            Vector512.IsHardwareAccelerated ? Peak<Simd512<float>, Vector512<float>>()
            : Vector256.IsHardwareAccelerated ? Peak<Simd256<float>, Vector256<float>>()
            : Peak<Simd128<float>, Vector128<float>>();
        int[] threadCounts =
        [
            .. new[] { 1, 2, Environment.ProcessorCount }
                .Where(count => count <= Environment.ProcessorCount)
                .Distinct(),
        ];
        List<string[]> rows =
        [
            ["task", "engine", "threads", "seconds", "GFLOP/s", "of peak", "against the best torch", "validation mse"],
        ];
        foreach (
            var (name, hidden) in new (string, int[]?)[]
            {
                ("pendulum", null),
                ("double-pendulum", null),
                ("pendulum", [256, 256]),
            }
        )
        {
            if (TaskConfig.Load(terminal, name, folder) is not var (config, data))
                continue;
            config = config with
            {
                Model = config.Model with { Hidden = hidden },
                Training = config.Training with { Steps = hidden is null ? steps : steps / 10 },
            };
            var problem = new Problem(
                data,
                config.Model.ToAutoencoder(),
                config.Training,
                config.Evaluation.ToOptions()
            );
            double gigaflops =
                problem.Shape.FlopsPerWindow(config.Training.HorizonSamples)
                * config.Training.BatchSize
                * config.Training.Steps
                / 1e9;
            var runs = (
                from engine in new[] { TrainingEngine.Torch, TrainingEngine.Fused }
                from threads in threadCounts
                select (engine, threads, fit: Time(engine, threads))
            ).ToList();
            double torch = runs.Where(run => run.engine == TrainingEngine.Torch).Min(run => run.fit.Seconds);
            rows.AddRange(
                runs.Select(run =>
                    new[]
                    {
                        hidden is null ? name : $"{name}, hidden [{string.Join(", ", hidden)}]",
                        $"{run.engine}".ToLowerInvariant(),
                        $"{run.threads}",
                        $"{run.fit.Seconds:F2}",
                        $"{gigaflops / run.fit.Seconds:F0}",
                        $"{100 * gigaflops / run.fit.Seconds / (peak * run.threads):F0}%",
                        $"{torch / run.fit.Seconds:F1}×",
                        $"{run.fit.Validation!.Mse:0.0e+0}",
                    }
                )
            );

            Fit Time(TrainingEngine engine, int threads)
            {
                var training = config.Training with { Engine = engine, Threads = threads };
                Fitter.Fit(
                    config with
                    {
                        Training = training with { Steps = training.Steps / 20 },
                    },
                    data,
                    new(default)
                );
                var fit = Fitter.Fit(config with { Training = training }, data, new(default));
                terminal.Say($"{name}, {engine}, threads {threads}: {fit.Seconds:F2} s");
                return fit;
            }
        }
        terminal.Table(rows);
        terminal.Out.WriteLine($"The measured float32 peak of one core is {peak:F0} GFLOP/s.");
    }

    /// <summary>
    /// The best rate of twelve independent chains of multiply-adds, which is enough to fill the pipelines.
    /// </summary>
    private static double Peak<TS, TV>()
        where TS : ISimd<TV, float>
        where TV : struct
    {
        const int Rounds = 200_000;
        return Enumerable
            .Range(0, 500)
            .Max(trial =>
            {
                long start = Stopwatch.GetTimestamp();
                TwelveChains<TS, TV>(trial, Rounds);
                return 2.0 * 12 * TS.Count * Rounds / Stopwatch.GetElapsedTime(start).TotalNanoseconds;
            });
    }

    // A method of its own, with no calls, so that the chains stay in registers.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static TV TwelveChains<TS, TV>(float factor, int rounds)
        where TS : ISimd<TV, float>
        where TV : struct
    {
        TV x = TS.Splat(factor),
            y = TS.Splat(1e-6f);
        TV a = TS.Splat(1),
            b = TS.Splat(2),
            c = TS.Splat(3),
            d = TS.Splat(4),
            e = TS.Splat(5),
            f = TS.Splat(6);
        TV g = TS.Splat(7),
            h = TS.Splat(8),
            i = TS.Splat(9),
            j = TS.Splat(10),
            k = TS.Splat(11),
            l = TS.Splat(12);
        for (int round = 0; round < rounds; round++)
        {
            (a, b, c, d) = (TS.Fma(x, y, a), TS.Fma(x, y, b), TS.Fma(x, y, c), TS.Fma(x, y, d));
            (e, f, g, h) = (TS.Fma(x, y, e), TS.Fma(x, y, f), TS.Fma(x, y, g), TS.Fma(x, y, h));
            (i, j, k, l) = (TS.Fma(x, y, i), TS.Fma(x, y, j), TS.Fma(x, y, k), TS.Fma(x, y, l));
        }
        return TS.Fma(TS.Fma(a, b, c), TS.Fma(d, e, f), TS.Mul(TS.Fma(g, h, i), TS.Fma(j, k, l)));
    }
}
