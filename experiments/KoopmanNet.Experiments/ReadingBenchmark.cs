using System.CommandLine;
using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;
using KoopmanNet.Data;
using KoopmanNet.Numerics;
using KoopmanNet.Storage;

namespace KoopmanNet.Experiments;

/// <summary>
/// The time and memory of reading 1 to 10 million rows. Each reading has a process of its own, so that its peak is its
/// own.
/// </summary>
internal static class ReadingBenchmark
{
    private const int Columns = 6,
        RunRows = 1000;
    private static readonly ReadOptions Named = new() { Trajectory = "x0", Time = "x1" };

    public static Command Create(Terminal terminal)
    {
        var one = new Option<string?>("--one")
        {
            Description = "Reads this file and prints the seconds, and the bytes before and at the peak.",
            Hidden = true,
        };
        var command = new Command(
            "reading",
            "Reading time and memory of CSV and .npy, from 1 to 10 million rows. It needs 1.5 GB of temporary space."
        )
        {
            one,
        };
        command.SetAction(args =>
        {
            if (args.GetValue(one) is { } path)
                terminal.Out.WriteLine(ReadOne(path));
            else
                Run(terminal);
        });
        return command;
    }

    public static void Run(Terminal terminal)
    {
        var folder = Directory.CreateTempSubdirectory("koopman-reading-");
        List<string[]> table =
        [
            [
                "format",
                "million rows",
                "file MB",
                "numbers MB",
                "seconds",
                "s per million rows",
                "process peak MB",
                "added MB",
                "added / numbers",
            ],
        ];
        try
        {
            foreach (string format in (string[])["csv", "npy"])
            {
                string path = Path.Combine(folder.FullName, "data." + format);
                foreach (int millions in (int[])[1, 3, 10])
                {
                    Write(path, millions * 1_000_000);
                    double[] best = Enumerable.Range(0, 3).Select(_ => InChild(path)).MinBy(result => result[0])!;
                    double numbers = 8.0 * Columns * millions,
                        added = (best[2] - best[1]) / 1e6;
                    table.Add([
                        format,
                        $"{millions}",
                        $"{new FileInfo(path).Length / 1e6:F0}",
                        $"{numbers:F0}",
                        $"{best[0]:F2}",
                        $"{best[0] / millions:F2}",
                        $"{best[2] / 1e6:F0}",
                        $"{added:F0}",
                        $"{added / numbers:F2}",
                    ]);
                }
                File.Delete(path);
            }
        }
        finally
        {
            folder.Delete(recursive: true);
        }
        terminal.Table(table);
        terminal.Out.WriteLine(
            "Added memory is the process's peak resident size, less its size before it opened the file. "
                + "The target is at most 3 times the numbers."
        );
    }

    /// <summary>A run id, a time and four states at full precision.</summary>
    private static void Write(string path, int rows)
    {
        using var stream = new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.None, 1 << 20);
        using var writer = path.EndsWith(".csv", StringComparison.Ordinal)
            ? new StreamWriter(stream, bufferSize: 1 << 16)
            : null;
        var csv = writer is null ? null : new CsvOutput(writer);
        if (csv is null)
            Npy.WriteHeader(stream, $"({rows}, {Columns})");
        var rng = new Rng(0);
        for (int row = 0; row < rows; row++)
        {
            ReadOnlySpan<double> values =
            [
                row / RunRows,
                row % RunRows / 100.0,
                rng.Uniform(-1, 1),
                rng.Uniform(-1, 1),
                rng.Uniform(-1, 1),
                rng.Uniform(-1, 1),
            ];
            if (csv is null)
                stream.Write(MemoryMarshal.AsBytes(values));
            foreach (double value in values)
                csv?.Number(value);
            csv?.EndRow();
        }
    }

    private static double[] InChild(string path)
    {
        using var child = Process.Start(
            new ProcessStartInfo("dotnet", [typeof(ReadingBenchmark).Assembly.Location, "reading", "--one", path])
            {
                RedirectStandardOutput = true,
            }
        )!;
        string output = child.StandardOutput.ReadToEnd();
        child.WaitForExit();
        return child.ExitCode == 0
            ? [.. output.Split(' ').Select(word => double.Parse(word, CultureInfo.InvariantCulture))]
            : throw new IOException($"Reading {path} failed.");
    }

    private static string ReadOne(string path)
    {
        long before = Environment.WorkingSet;
        var clock = Stopwatch.StartNew();
        var data = TrajectoryFile.Read(path, Named);
        double seconds = clock.Elapsed.TotalSeconds;
        return data.All(run => run.Length == RunRows)
            ? $"{seconds} {before} {Process.GetCurrentProcess().PeakWorkingSet64}"
            : throw new InvalidDataException("The runs came out wrong.");
    }
}
