using System.Collections.Concurrent;
using KoopmanNet.Workflows.Cluster;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;
using KoopmanNet.Workflows.Streaming;

namespace KoopmanNet.Tests.Cli;

/// <summary>Ranks as threads, for sizes that real jobs would take too long for.</summary>
public sealed class RanksTests : Recordings
{
    [Theory]
    [InlineData(1)]
    [InlineData(6)]
    [InlineData(13)]
    public void The_tree_merges_in_rank_order(int size)
    {
        var (results, _) = OnRanks(size, ranks =>
            (ranks.Combine($"{ranks.Rank},", (a, b) => a + b), ranks.Accumulate(ranks.Rank + 1))
        );
        string all = string.Concat(Enumerable.Range(0, size).Select(rank => $"{rank},"));
        Assert.Equal(
            Enumerable.Range(0, size).Select(rank => (all, (rank * (rank + 1L) / 2, size * (size + 1L) / 2))),
            results
        );
    }

    [Theory]
    [InlineData(3, 7, 1)]
    [InlineData(7, 4, 3)]
    public void A_sharded_fit_has_the_split_and_the_warnings_of_one_process(int files, int size, int runsPerFile)
    {
        for (int file = 0; file < files; file++)
        {
            Record(
                $"part{file}.csv",
                Enumerable
                    .Range(0, runsPerFile)
                    .SelectMany(run => Swing((10 * file) + run, file == 1 ? 900 : 150))
                    .Select((row, i) => i == 100 && file > 0 ? [.. row[..3], double.NaN, row[4]] : row)
                    .Where((_, i) => i != 30 || file != 2)
            );
        }
        var config = ConfigFile.Load(Config(model: "observables: rbf, features: 10, ridge: auto")).Config;
        Succeeds("train", "@config.yaml", "--out", "@alone");
        var (results, _) = OnRanks(size, ranks => Train(config, ranks));
        RunFiles.Write(PathOf("last"), results[^1].Fit, results[^1].Warnings);
        AssertSameRun("alone", "last");
        Assert.Contains(WarningsOf("alone"), warning =>
            warning.StartsWith($"{files - 1} rows have an empty", StringComparison.Ordinal)
        );
        Assert.Equal(WarningsOf("alone"), WarningsOf("last"));
    }

    [Fact]
    public void The_bytes_exchanged_follow_the_formula_in_the_docs()
    {
        const int Size = 5,
            Features = 55,
            States = 2,
            Inputs = 1;
        for (int file = 0; file < Size; file++)
            Save(Csv("angle,speed,torque", Swing(file, 2000).Select(row => row[2..])), $"part{file}.csv");
        var config = ConfigFile
            .Load(
                Save(
                    "data: {train: 'part*.csv', inputs: [torque]}\nmodel: {observables: polynomial, degree: 9}",
                    "config.yaml"
                )
            )
            .Config;
        var (_, bytes) = OnRanks(Size, ranks => Train(config, ranks));
        const long Formula =
            16 * (Size - 1) * (((Features + Inputs) * ((2 * Features) + Inputs + States)) + (5 * States));
        Assert.InRange(bytes, Formula, Formula + (10_000 * (Size - 1)));
    }

    [Fact]
    public void Every_file_has_one_rank_and_the_shares_are_in_order_and_about_equal()
    {
        long[] sizes = [.. Enumerable.Range(0, 200).Select(i => 1000L + (i * i % 97 * 20))];
        int[][] shares = [.. Enumerable.Range(0, 7).Select(rank => Shard.Share(sizes, rank, 7).ToArray())];
        Assert.Equal(Enumerable.Range(0, 200), shares.SelectMany(share => share));
        Assert.All(shares, share =>
            Assert.InRange(share.Sum(file => sizes[file]) - (sizes.Sum() / 7), -sizes.Max(), sizes.Max())
        );
    }

    [Theory]
    [InlineData("", null)]
    [InlineData("OMPI_COMM_WORLD_RANK=0 OMPI_COMM_WORLD_SIZE=1", null)]
    [InlineData("OMPI_COMM_WORLD_RANK=2 OMPI_COMM_WORLD_SIZE=8 SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=2", "2 8 True")]
    [InlineData("OMPI_COMM_WORLD_RANK=2 OMPI_COMM_WORLD_SIZE=8 KOOPMAN_MPI=off", null)]
    [InlineData("SLURM_PROCID=0 SLURM_NTASKS=64", null)]
    [InlineData("SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=4 SLURM_PTY_PORT=1 terminal=yes", null)]
    [InlineData("SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=4 SLURM_PTY_PORT=1", "0 4 True")]
    [InlineData("SLURM_PROCID=3 SLURM_STEP_NUM_TASKS=4 PMI_RANK=3 PMI_SIZE=4", "3 4 True")]
    [InlineData("PMI_RANK=1 PMI_SIZE=2 MPI_LOCALNRANKS=2", "1 2 False")]
    public void The_launcher_is_known_by_its_variables(string environment, string? expected)
    {
        var variables = environment
            .Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(pair => pair.Split('='))
            .ToDictionary(pair => pair[0], pair => pair[1]);
        Assert.Equal(
            expected,
            Launcher.Detect(variables.GetValueOrDefault, variables.ContainsKey("terminal"))
                is var (rank, size, supported)
                ? $"{rank} {size} {supported}"
                : null
        );
    }

    private static (Fit Fit, string[] Warnings) Train(RunConfig config, Ranks ranks)
    {
        var data = DatasetChoice.Open(config, ranks)!;
        var fit = Fitter.Fit(Fitter.Resolve(config, data), data, new(default));
        fit = fit with { Test = data.Test?.Score(fit.Model, fit.Config.Evaluation.ToOptions()) };
        return (
            fit,
            [
                .. data
                    .Warnings.Concat(fit.Model.Warnings)
                    .Concat(fit.Validation!.Warnings)
                    .Concat(fit.Test!.Warnings)
                    .Distinct(),
            ]
        );
    }

    private static (T[] Results, long Bytes) OnRanks<T>(int size, Func<Ranks, T> work)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        var mail = new ConcurrentDictionary<(int, int), ConcurrentQueue<byte[]>>();
        Post[] posts = [.. Enumerable.Range(0, size).Select(rank => new Post(rank, size, mail))];
        Task<T>[] ranks =
        [
            .. posts.Select(post =>
                Task.Factory.StartNew(
                    () => work(new(post, patience.Token)),
                    default,
                    TaskCreationOptions.LongRunning,
                    TaskScheduler.Default
                )
            ),
        ];
        return ([.. ranks.Select(rank => rank.Result)], posts.Sum(post => post.Sent));
    }

    private sealed record Post(int Rank, int Size, ConcurrentDictionary<(int, int), ConcurrentQueue<byte[]>> Mail)
        : ITransport
    {
        public long Sent { get; private set; }

        public void Send(int to, byte[] message)
        {
            Sent += message.Length;
            Mail.GetOrAdd((Rank, to), _ => []).Enqueue(message);
        }

        public (int From, byte[] Message)? TryReceive(int from) =>
            Mail.GetOrAdd((from, Rank), _ => []).TryDequeue(out byte[]? message) ? (from, message) : null;
    }
}
