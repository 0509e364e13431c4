using System.CommandLine;

namespace KoopmanNet.Experiments;

/// <summary>
/// Two single-threaded MPI ranks beside one, and the memory of a long sweep. A time is that of the whole mpirun
/// command.
/// </summary>
internal static class ClusterBenchmark
{
    private const int Files = 8;
    private const int LongSweep = 200;

    public static Command Create(Terminal terminal)
    {
        var only = new Option<string?>("--only") { Description = "Runs one part." };
        only.AcceptOnlyFromAmong("sweep", "fit", "memory");
        var command = new Command(
            "cluster",
            "A sweep and sharded fits on one and two MPI ranks, and a sweep's memory over 200 trials. It needs mpirun."
        )
        {
            only,
        };
        command.SetAction(args =>
        {
            using var jobs = new ToolJobs();
            if (args.GetValue(only) is not "memory")
                Speed(terminal, jobs, args.GetValue(only));
            if (args.GetValue(only) is null or "memory")
                Memory(terminal, jobs);
        });
        return command;
    }

    private static void Speed(Terminal terminal, ToolJobs jobs, string? only)
    {
        List<string[]> rows =
        [
            ["work", "1 rank, s", "2 ranks, s", "speed-up", "largest Δλ"],
        ];
        if (only is not "fit")
            Compare("sweep of 24 pendulum trainings", "sweep", Sweep(trials: 24, steps: 6000));
        if (only is not "sweep")
        {
            for (int file = 0; file < Files; file++)
                jobs.Save($"part{file}.npy", "wake-box", 5000, file);
            // The shorter fits show what starting and reporting cost, which no rank can share.
            foreach (int degree in new[] { 12, 10, 8 })
                Compare($"EDMD of {Files} wake-box files, degree {degree}", "train", PolynomialFit(degree));
        }
        terminal.Table(rows);

        void Compare(string work, string command, string config)
        {
            var one = jobs.Run(command, config, ranks: 1);
            var two = jobs.Run(command, config, ranks: 2);
            rows.Add([
                work,
                $"{one.Seconds:F1}",
                $"{two.Seconds:F1}",
                $"{one.Seconds / two.Seconds:F2}",
                $"{one.Distance(two):0e0}",
            ]);
        }
    }

    private static void Memory(Terminal terminal, ToolJobs jobs)
    {
        List<(int Trial, long Bytes)> memory = [];
        jobs.Run("sweep", Sweep(LongSweep, steps: 100), watch: (line, process) =>
        {
            if (line.StartsWith('['))
                memory.Add((memory.Count + 1, ToolJobs.Memory(process.Id, running => running.WorkingSet64)));
        });
        List<string[]> rows =
        [
            ["trials of one sweep", "most resident MB"],
        ];
        foreach (var fifth in memory.Chunk(LongSweep / 5))
            rows.Add([$"{fifth[0].Trial} to {fifth[^1].Trial}", $"{fifth.Max(sample => sample.Bytes) / 1e6:F0}"]);
        terminal.Table(rows);
    }

    private static string PolynomialFit(int degree) =>
        $$"""
            data: {train: 'part*.npy', run_length: 101, dt: 0.01}
            model: {degree: {{degree}}, observables: polynomial}
            """;

    private static string Sweep(int trials, int steps) =>
        $$$"""
            data: {system: pendulum, trajectories: 1000}
            training: {steps: {{{steps}}}}
            sweep:
              trials: {{{trials}}}
              parameters:
                model.latent: [4, 8, 12]
                training.learning_rate: {min: 1e-3, max: 1e-2, log: true}
            """;
}
