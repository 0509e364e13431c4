using System.CommandLine;
using System.Diagnostics;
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
    private const int Columns = 6;
    private const int RunRows = 1000;
    private const int Repeats = 3;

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
                ChildProcess.Report(terminal, ReadOne(path));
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
                    table.Add([format, .. Measure(path, millions)]);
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

    private static string[] Measure(string path, int millions)
    {
        Write(path, millions * 1_000_000);
        var readings = Enumerable
            .Range(0, Repeats)
            .Select(_ => ChildProcess.Measure<Reading>("reading", "--one", path));
        var best = readings.MinBy(reading => reading.Seconds)!;
        double megabytesOfNumbers = sizeof(double) * Columns * millions;
        double addedMegabytes = (best.PeakBytes - best.BytesBefore) / 1e6;
        return
        [
            $"{millions}",
            $"{new FileInfo(path).Length / 1e6:F0}",
            $"{megabytesOfNumbers:F0}",
            $"{best.Seconds:F2}",
            $"{best.Seconds / millions:F2}",
            $"{best.PeakBytes / 1e6:F0}",
            $"{addedMegabytes:F0}",
            $"{addedMegabytes / megabytesOfNumbers:F2}",
        ];
    }

    private static void Write(string path, int rows)
    {
        using var stream = new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.None, 1 << 20);
        if (Path.GetExtension(path) == ".npy")
        {
            Npy.WriteHeader(stream, $"({rows}, {Columns})");
            foreach (double[] row in Rows(rows))
                stream.Write(MemoryMarshal.AsBytes<double>(row));
            return;
        }
        using var writer = new StreamWriter(stream, bufferSize: 1 << 16);
        var csv = new CsvOutput(writer);
        foreach (double[] row in Rows(rows))
        {
            foreach (double value in row)
                csv.Number(value);
            csv.EndRow();
        }
    }

    /// <summary>A run id, a time and four states at full precision.</summary>
    private static IEnumerable<double[]> Rows(int count)
    {
        var rng = new Rng(0);
        double State() => rng.Uniform(-1, 1);
        for (int row = 0; row < count; row++)
        {
            var (run, step) = Math.DivRem(row, RunRows);
            yield return [run, step / 100.0, State(), State(), State(), State()];
        }
    }

    private static Reading ReadOne(string path)
    {
        long before = Environment.WorkingSet;
        var clock = Stopwatch.StartNew();
        var data = TrajectoryFile.Read(path, Named);
        double seconds = clock.Elapsed.TotalSeconds;
        if (data.Any(run => run.Length != RunRows))
            throw new InvalidDataException("The runs came out wrong.");
        return new(seconds, before, Process.GetCurrentProcess().PeakWorkingSet64);
    }

    private sealed record Reading(double Seconds, long BytesBefore, long PeakBytes);
}
