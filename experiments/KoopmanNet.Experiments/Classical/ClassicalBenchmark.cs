using System.CommandLine;
using System.Diagnostics;
using KoopmanNet.Numerics;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Experiments;

/// <summary>
/// DMD and EDMD on each <see cref="Shape"/> of data, beside NumPy, PyDMD and pykoop. Each time is the best of a few fits
/// in one process, eigenvalues and eigenvectors included.
/// </summary>
internal sealed class ClassicalBenchmark(Peers peers, int fits)
{
    private static readonly string[] Header =
    [
        "shape",
        "rows × values",
        "rank",
        "by",
        "seconds",
        "first fit",
        "CPU seconds",
        "ours is faster by",
        "largest difference in |λ|",
    ];

    private string? memory;

    public static Command Create(Terminal terminal)
    {
        var python = Peers.Python();
        var shapes = new Option<string[]>("--shapes")
        {
            Description = "Only these shapes of data.",
            AllowMultipleArgumentsPerToken = true,
        };
        shapes.AcceptOnlyFromAmong([.. Shape.All.Select(shape => shape.Name)]);
        var fits = new Option<int>("--fits") { Description = "Fits of each shape.", DefaultValueFactory = _ => 3 };
        var managed = new Option<bool>("--managed") { Description = "Do without libtorch, as the core package does." };
        var command = new Command("classical", "Exact DMD and polynomial EDMD beside NumPy, PyDMD and pykoop.")
        {
            python,
            shapes,
            fits,
            managed,
        };
        command.SetAction(args =>
        {
            LibTorchLapack.Offer();
            if (args.GetValue(managed))
                Lapack.Provider = null;
            string[] names = args.GetValue(shapes) ?? [];
            var chosen = Shape.All.Where(shape => names.Length == 0 || names.Contains(shape.Name));
            using var peers = new Peers(args.GetRequiredValue(python));
            var benchmark = new ClassicalBenchmark(peers, Math.Max(1, args.GetValue(fits)));
            terminal.Table([Header, .. chosen.SelectMany(benchmark.Rows)]);
            terminal.Out.WriteLine(benchmark.memory);
        });
        return command;
    }

    private IEnumerable<string[]> Rows(Shape shape)
    {
        var data = shape.Data();
        long rows = data.Sum(run => (long)run.Length);
        int channels = data.Columns.States.Count;
        List<TimedFit> ours = [];
        for (int i = 0; i < fits; i++)
        {
            ours.Add(TimedFit.Of(shape, data));
            memory ??= DescribePeak(shape, rows, channels, ours[0].Moduli.Length);
        }
        double seconds = ours.Min(fit => fit.Seconds);
        double[] moduli = ours[0].Moduli;
        yield return
        [
            shape.Name,
            $"{rows:N0} × {channels:N0}",
            $"{moduli.Length}",
            "KoopmanNet",
            $"{seconds:F3}",
            $"{ours[0].Seconds:F3}",
            $"{ours.Min(fit => fit.CpuSeconds):F3}",
            "",
            "",
        ];

        string path = peers.Save("data", data);
        foreach (string peer in shape.Peers)
        {
            if (
                peers.Run("run_classical.py", peer, path, $"{shape.Degree ?? moduli.Length}", $"{fits}")
                is not { } result
            )
                continue;
            double time = (double)result["seconds"]!;
            double cpuTime = (double)result["cpu_seconds"]!;
            double difference = result["moduli"]!
                .AsArray()
                .Zip(moduli, (its, own) => Math.Abs((double)its! - own))
                .Max();
            yield return
            [
                "",
                "",
                "",
                peer,
                $"{time:F3}",
                "",
                $"{cpuTime:F3}",
                $"{time / seconds:F1}×",
                $"{difference:0.0e0}",
            ];
        }
    }

    /// <summary>A peak never falls, so only that of the process's first fit says anything.</summary>
    private static string DescribePeak(Shape shape, long rows, int channels, int rank)
    {
        double peak = Process.GetCurrentProcess().PeakWorkingSet64;
        double data = (double)sizeof(double) * rows * channels;
        return $"The whole process peaked at {peak / 1e6:F0} MB in the first fit of {shape.Name}, at rank {rank}. "
            + $"That is {peak / data:F2} times the data.";
    }

    private sealed record TimedFit(double Seconds, double CpuSeconds, double[] Moduli)
    {
        public static TimedFit Of(Shape shape, Trajectories data)
        {
            GC.Collect();
            var cpuBefore = Environment.CpuUsage.TotalTime;
            var clock = Stopwatch.StartNew();
            double[] moduli = [.. shape.Fit(data).Spectrum.Eigenvalues.Select(eigenvalue => eigenvalue.Modulus)];
            return new(clock.Elapsed.TotalSeconds, (Environment.CpuUsage.TotalTime - cpuBefore).TotalSeconds, moduli);
        }
    }
}
