using System.CommandLine;
using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Experiments;

/// <summary>
/// Classical fits of files many times the memory that the process may use, beside the same fits in memory.
/// </summary>
internal static class StreamingBenchmark
{
    private const long Cap = 64_000_000;
    private const int Files = 4;

    public static Command Create(Terminal terminal)
    {
        var command = new Command(
            "streaming",
            "Fits of files of at least four times a memory cap, beside the fits in memory. It needs 0.7 GB of disk."
        );
        command.SetAction(_ => Run(terminal));
        return command;
    }

    private static void Run(Terminal terminal)
    {
        List<string[]> rows =
        [
            [
                "data and model",
                "files MB",
                "× cap",
                "seconds",
                "in memory",
                "peak MB",
                "in memory",
                "largest Δλ",
                "test mse ratio − 1",
            ],
        ];
        Compare(
            "pendulum CSV, degree 3",
            "data: {train: 'part*.csv', time: t, trajectory: run}\nmodel: {observables: polynomial}",
            WritePendulum
        );
        Compare("16 channels .npy, linear", "data: {train: 'part*.npy'}\nmodel: {observables: linear}", (jobs, file) =>
            jobs.Save($"part{file}.npy", Waves(1_250_000, 16, 16, file))
        );
        Compare(
            "8,000 channels .npy, rank 10",
            "data: {train: 'part*.npy'}\nmodel: {observables: linear, rank: 10}\nevaluation: {horizon: 20}",
            (jobs, file) => jobs.Save($"part{file}.npy", Waves(1_250, 8_000, 10, file))
        );
        terminal.Table(rows);
        terminal.Out.WriteLine(
            $"The cap is {Cap / 1e6} MB of managed memory. The peak is of the whole process, "
                + "the runtime's own code included."
        );

        void Compare(string name, string config, Action<ToolJobs, int> write)
        {
            using var jobs = new ToolJobs();
            for (int file = 0; file < Files; file++)
                write(jobs, file);
            var streamed = jobs.Run("train", config, heap: Cap);
            var whole = jobs.Run("train", config);
            if (!HasStreamed(streamed) || HasStreamed(whole))
            {
                throw new InvalidOperationException(
                    "Only the capped fit should have streamed. The other needs about 3 GB of memory."
                );
            }
            double bytes = jobs.Bytes("part*");
            rows.Add([
                name,
                $"{bytes / 1e6:F0}",
                $"{bytes / Cap:F1}",
                $"{streamed.Seconds:F1}",
                $"{whole.Seconds:F1}",
                $"{streamed.Peak / 1e6:F0}",
                $"{whole.Peak / 1e6:F0}",
                $"{streamed.Distance(whole):0e0}",
                $"{(streamed.TestMse / whole.TestMse) - 1:0e0}",
            ]);
        }
    }

    private static bool HasStreamed(ToolJobs.Finished run) =>
        run.Log.Contains("block by block", StringComparison.Ordinal);

    private static void WritePendulum(ToolJobs jobs, int file)
    {
        using var text = new StreamWriter(jobs.PathOf($"part{file}.csv"));
        var csv = new CsvOutput(text);
        csv.Text("run").Text("t").Text("theta").Text("omega").EndRow();
        foreach (var (number, run) in Systems.Simulate("pendulum", 26_000, file).Index())
        {
            for (int row = 0; row < run.Length; row++)
                csv.Number(number).Number(row / 50.0).Number(run.X[row, 0]).Number(run.X[row, 1]).EndRow();
        }
    }

    /// <summary>Travelling waves of fixed shapes, with noise, from a phase that differs from file to file.</summary>
    private static Mat<double> Waves(int rows, int channels, int rank, int file)
    {
        var sameInEveryFile = new Rng(0);
        var noise = new Rng(1, file);
        var shapes = Mat.Build(rank, channels, (_, _) => sameInEveryFile.Normal());
        var field = Mat.Build(rows, channels, (_, _) => 1e-2 * noise.Uniform(-1, 1));
        Blas.Multiply(Mat.Build(rows, rank, Amplitude), shapes, field, add: true);
        return field;

        // The shapes come in pairs, a quarter of a period apart.
        double Amplitude(int row, int shape)
        {
            var (pair, member) = Math.DivRem(shape, 2);
            double frequency = 0.21 * (1 + pair);
            return Math.Cos((frequency * (row + file)) + (member * Math.PI / 2));
        }
    }
}
