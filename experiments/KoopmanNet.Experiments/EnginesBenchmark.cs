using System.CommandLine;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using KoopmanNet.Numerics;
using KoopmanNet.Training;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Experiments;

/// <summary>
/// Whole trainings with each engine and thread count, preparation and validation included, after a short one that loads
/// and compiles everything. GFLOP/s counts the matrix products of the losses and gradients alone, over the whole time.
/// </summary>
internal static class EnginesBenchmark
{
    private static readonly string[] Header =
    [
        "task",
        "engine",
        "threads",
        "seconds",
        "GFLOP/s",
        "of peak",
        "against the best torch",
        "validation mse",
    ];

    private static readonly Network[] Networks =
    [
        new("pendulum"),
        new("double-pendulum"),
        new("pendulum") { Hidden = [256, 256], StepsDivisor = 10 },
        new("pendulum")
        {
            Hidden = [1024, 1024],
            StepsDivisor = 50,
            BatchSize = 8,
            Runs = 100,
        },
    ];

    public static Command Create(Terminal terminal)
    {
        var folder = TaskConfig.DataFolder();
        var steps = new Option<int>("--steps")
        {
            Description = "The steps of each training. The wide networks take a tenth and a fiftieth.",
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
        terminal.Table([Header, .. Networks.SelectMany(network => Rows(terminal, network, folder, steps, peak))]);
        terminal.Out.WriteLine($"The measured float32 peak of one core is {peak:F0} GFLOP/s.");
    }

    private static IEnumerable<string[]> Rows(
        Terminal terminal,
        Network network,
        string? folder,
        int steps,
        double peak
    )
    {
        if (TaskConfig.Load(terminal, network.Task, folder) is not var (usual, allData))
            return [];
        var data = network.Runs is { } count ? FirstRuns(allData, count) : allData;
        var config = network.Apply(usual, steps);
        var training = config.Training;
        var shape = new Problem(data, config.Model.ToAutoencoder(), training, config.Evaluation.ToOptions()).Shape;
        double gigaflops = shape.FlopsPerWindow(training.HorizonSamples) * training.BatchSize * training.Steps / 1e9;

        int cores = Environment.ProcessorCount;
        int[] threadCounts = [.. new[] { 1, Math.Min(2, cores), cores }.Distinct()];
        Timing[] torch = [.. threadCounts.Select(threads => Time(TrainingEngine.Torch, threads))];
        Timing[] fused = [.. threadCounts.Select(threads => Time(TrainingEngine.Fused, threads))];
        Timing[] all = [.. torch, .. fused, Time(TrainingEngine.Auto, threads: null)];
        double bestTorch = torch.Min(timing => timing.Fit.Seconds);
        return all.Select(Row);

        Timing Time(TrainingEngine engine, int? threads)
        {
            var chosen = training with { Engine = engine, Threads = threads };
            Fitter.Fit(config with { Training = chosen with { Steps = chosen.Steps / 20 } }, data, new(default));
            var fit = Repeats.Median(
                () => Fitter.Fit(config with { Training = chosen }, data, new(default)),
                run => run.Seconds
            );
            terminal.Say($"{network.Name}, {engine}, threads {threads}: {fit.Seconds:F2} s");
            return new(threads, fit);
        }

        string[] Row(Timing timing)
        {
            double rate = gigaflops / timing.Fit.Seconds;
            return
            [
                network.Name,
                $"{timing.Fit.Training!.Engine}".ToLowerInvariant(),
                timing.Threads is null ? "auto" : $"{timing.Threads}",
                $"{timing.Fit.Seconds:F2}",
                $"{rate:F0}",
                timing.Threads is { } threads ? $"{100 * rate / (peak * threads):F0}%" : "",
                $"{bestTorch / timing.Fit.Seconds:F1}×",
                $"{timing.Fit.Validation!.Mse:0.0e+0}",
            ];
        }
    }

    private static DataSplit FirstRuns(DataSplit data, int count)
    {
        return new(First(data.Train), First(data.Validation!));

        Trajectories First(Trajectories runs) => new(runs.Take(count), runs.Dt, runs.Columns);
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

    private sealed record Timing(int? Threads, Fit Fit);

    /// <summary>A task in configs/, and what is changed in it.</summary>
    private sealed record Network(string Task)
    {
        public int[]? Hidden { get; init; }

        public int? BatchSize { get; init; }

        public int StepsDivisor { get; init; } = 1;

        /// <summary>The most runs of each part, so that validation does not outlast a few steps.</summary>
        public int? Runs { get; init; }

        public string Name =>
            Task
            + (Hidden is null ? "" : $", hidden [{string.Join(", ", Hidden)}]")
            + (BatchSize is null ? "" : $", batch {BatchSize}");

        public RunConfig Apply(RunConfig config, int steps) =>
            config with
            {
                Model = config.Model with { Hidden = Hidden },
                Training = config.Training with
                {
                    Steps = steps / StepsDivisor,
                    BatchSize = BatchSize ?? config.Training.BatchSize,
                },
            };
    }
}
