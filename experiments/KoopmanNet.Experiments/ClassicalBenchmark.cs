using System.CommandLine;
using System.Diagnostics;
using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Experiments;

/// <summary>
/// DMD and EDMD beside NumPy, PyDMD and pykoop. Each time is the best of three fits in one process, eigenvalues
/// included.
/// </summary>
internal static class ClassicalBenchmark
{
    private const int Snapshots = 151,
        Channels = 89_351,
        Rank = 21,
        Degree = 5;

    public static Command Create(Terminal terminal)
    {
        var python = Peers.Python();
        var command = new Command("classical", "Exact DMD and polynomial EDMD beside NumPy, PyDMD and pykoop.")
        {
            python,
        };
        command.SetAction(args => Run(terminal, args.GetRequiredValue(python)));
        return command;
    }

    private static void Run(Terminal terminal, string python)
    {
        using var peers = new Peers(python);
        List<string[]> rows =
        [
            ["work", "by", "seconds", "first fit", "slower by", "largest difference in |λ|"],
        ];
        var waves = Waves();
        Compare(
            $"exact DMD, {Snapshots} × {Channels}, rank {Rank}",
            waves,
            Rank,
            () => Dmd.Fit(waves, new() { Rank = Rank }),
            ["numpy", "pydmd"],
            out long peak
        );
        var wake = Systems.Simulate("wake-box");
        Compare(
            $"EDMD of wake-box, degree {Degree}",
            wake,
            Degree,
            () => Edmd.Fit(wake, new PolynomialOptions { Degree = Degree }),
            ["pykoop", "pykoop-joined"],
            out _
        );
        terminal.Table(rows);
        terminal.Out.WriteLine(
            $"The whole process peaked at {peak / 1e6:F0} MB in the DMD, {peak / (8.0 * Snapshots * Channels):F2} "
                + "times the data."
        );

        void Compare(string work, Trajectories data, int size, Func<KoopmanModel> fit, string[] others, out long peak)
        {
            List<double> seconds = [];
            double[] moduli = [];
            peak = 0;
            for (int i = 0; i < 3; i++)
            {
                GC.Collect();
                var clock = Stopwatch.StartNew();
                moduli = [.. fit().Spectrum.Eigenvalues.Select(e => e.Modulus)];
                seconds.Add(clock.Elapsed.TotalSeconds);
                peak = i == 0 ? Process.GetCurrentProcess().PeakWorkingSet64 : peak;
            }
            rows.Add([work, "KoopmanNet", $"{seconds.Min():F3}", $"{seconds[0]:F3}", "", ""]);
            string path = peers.Save("data", data);
            foreach (string peer in others)
            {
                if (peers.Run("run_classical.py", peer, path, $"{size}") is not { } result)
                    continue;
                double time = (double)result["seconds"]!,
                    difference = result["moduli"]!
                        .AsArray()
                        .Zip(moduli, (theirs, ours) => Math.Abs((double)theirs! - ours))
                        .Max();
                rows.Add(["", peer, $"{time:F3}", "", $"{time / seconds.Min():F1}×", $"{difference:0.0e0}"]);
            }
        }
    }

    /// <summary>
    /// A mean and ten travelling waves, with a little noise: the shape of the usual cylinder-wake data.
    /// </summary>
    private static Trajectories Waves()
    {
        var rng = new Rng(0);
        var shapes = Mat.Build(Rank, Channels, (_, _) => rng.Normal());
        var field = Mat.Build(Snapshots, Channels, (_, _) => 1e-4 * rng.Uniform(-1, 1));
        Blas.Multiply(
            Mat.Build(Snapshots, Rank, (t, k) =>
                Math.Pow(0.8, k) * Math.Cos((0.21 * ((k + 1) / 2) * t) + (k % 2 * Math.PI / 2))
            ),
            shapes,
            field,
            add: true
        );
        return new([new Trajectory(field, null, null, null)]);
    }
}
