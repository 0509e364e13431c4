using System.Diagnostics;
using System.Globalization;

namespace KoopmanNet.Tests.Cli;

/// <summary>Real jobs under Open MPI's mpirun, on this machine alone.</summary>
public sealed class MpiTests : Recordings
{
    public MpiTests()
    {
        Record("part0.csv", Enumerable.Range(0, 3).SelectMany(run => Swing(run, 80)));
        Record("part1.csv", Enumerable.Range(3, 17).SelectMany(run => Swing(run, 80)));
    }

    [SkippableTheory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Uneven_shards_and_more_ranks_than_files_give_the_result_of_one_process(int ranks)
    {
        var outcome = Outcome.Of(MpiRun(ranks, "train", Config(), "--out", "job"));
        Assert.True(outcome.Code == 0, outcome.Error);
        Succeeds("train", "@config.yaml", "--out", "@alone");
        AssertSameRun("alone", "job");
        Assert.Single(outcome.Lines, line => line.StartsWith("Saved", StringComparison.Ordinal));
        Assert.Equal(ranks > 1, outcome.Error.Contains($"shared out over {ranks} ranks", StringComparison.Ordinal));
    }

    [SkippableFact]
    public void A_fit_that_cannot_be_shared_is_done_by_one_rank()
    {
        var outcome = Outcome.Of(MpiRun(2, "train", Config(model: "observables: linear, bags: 40"), "--out", "job"));
        Assert.True(outcome.Code == 0, outcome.Error);
        Assert.Contains("one rank does the work", outcome.Error, StringComparison.Ordinal);
        Assert.True(File.Exists(PathOf("job/model.koopman")));
    }

    [SkippableFact]
    public void An_error_on_one_rank_ends_the_job_with_its_message()
    {
        File.AppendAllText(PathOf("part1.csv"), "19,100,oops,0,0\n");
        var outcome = Outcome.Of(MpiRun(2, "train", Config(), "--out", "job"));
        Assert.Equal(2, outcome.Code);
        Assert.Matches(@"error: .*part1\.csv.*oops.*\(rank 1 on|error: .*oops.*part1\.csv.*\(rank 1 on", outcome.Error);
        Assert.False(File.Exists(PathOf("job/model.koopman")));
    }

    [SkippableTheory]
    [InlineData("train config.yaml --out job", "Neural training takes one process.*koopman sweep")]
    [InlineData("simulate pendulum --out job", "koopman simulate takes one process")]
    public void Work_for_one_process_is_refused(string command, string message)
    {
        Config(model: "observables: neural");
        var outcome = Outcome.Of(MpiRun(2, command.Split(' ')));
        Assert.Equal(2, outcome.Code);
        Assert.Matches(message, outcome.Error);
        Assert.False(Path.Exists(PathOf("job")));
    }

    [SkippableFact]
    public void A_sweep_whose_rank_is_killed_ends_and_resumes_to_the_result_of_one_process()
    {
        string config = Config(
            model: "observables: neural, hidden: [8]",
            more: "training: {steps: 600, batch_size: 16}\nsweep: {workers: 1, parameters: {training.seed: "
                + "[0, 1, 2, 3, 4, 5, 6, 7]}}"
        );
        var job = MpiRun(2, "sweep", config, "--out", "job");
        while (job.StandardError.ReadLine() is { } line && !line.StartsWith("[1/", StringComparison.Ordinal)) { }
        using (
            var rank = Process.GetProcessById(
                int.Parse(File.ReadAllText(PathOf("rank1.pid")), CultureInfo.InvariantCulture)
            )
        )
            rank.Kill();
        Assert.NotEqual(0, Outcome.Of(job).Code);
        int finished = Directory.GetFiles(PathOf("job/trials"), "*.json").Length;
        Assert.InRange(finished, 1, 7);

        var resumed = Outcome.Of(MpiRun(3, "sweep", config, "--out", "job", "--resume"));
        Assert.True(resumed.Code == 0, resumed.Error);
        Assert.Equal(
            8 - finished,
            resumed.Error.Split('\n').Count(line => line.Contains("/8] trial", StringComparison.Ordinal))
        );
        Succeeds("sweep", config, "--out", "@alone");
        Assert.Equal(
            Table("alone").Select(row => row["trial"] + row["validation_mse"]),
            Table("job").Select(row => row["trial"] + row["validation_mse"])
        );
        AssertSameRun("alone/best", "job/best");
    }

    [SkippableTheory]
    [InlineData("absent.so", "cannot be loaded")]
    [InlineData("libm.so.6", "is not Open MPI's")]
    public void A_missing_or_foreign_library_is_an_error_only_under_a_launcher(string library, string message)
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "The stand-in for another MPI is a Linux library.");
        var start = ToolProcess("train", Config(), "--out", "@job");
        (
            start.Environment["KOOPMAN_MPI_LIBRARY"],
            start.Environment["OMPI_COMM_WORLD_RANK"],
            start.Environment["OMPI_COMM_WORLD_SIZE"]
        ) = (library, "0", "2");
        var outcome = Outcome.Of(start);
        Assert.Equal(2, outcome.Code);
        Assert.Contains(message, outcome.Error, StringComparison.Ordinal);
        start.Environment.Remove("OMPI_COMM_WORLD_SIZE");
        start.ArgumentList.Add("--set=model.degree=0");
        Assert.Contains("The degree is 0", Outcome.Of(start).Error, StringComparison.Ordinal);
    }

    /// <summary>
    /// Starts a job that uses only shared memory and the loopback interface, and ends by itself if it hangs. Each rank
    /// leaves its process id in a file.
    /// </summary>
    private Process MpiRun(int ranks, params string[] args)
    {
        string? mpirun = (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, "mpirun"))
            .FirstOrDefault(File.Exists);
        Skip.If(mpirun is null || !OperatingSystem.IsLinux(), "There is no mpirun on the PATH. Install openmpi-bin.");
        string[] local =
        [
            "--allow-run-as-root",
            "--oversubscribe",
            "--bind-to",
            "none",
            "--timeout",
            "180",
            "--mca",
            "pml",
            "ob1",
            "--mca",
            "btl",
            "self,vader",
            "--mca",
            "oob_tcp_if_include",
            "lo",
        ];
        return Outcome.Start(
            new ProcessStartInfo(
                mpirun,
                [
                    .. local,
                    "-n",
                    $"{ranks}",
                    "sh",
                    "-c",
                    "echo $$ > rank$OMPI_COMM_WORLD_RANK.pid; exec \"$@\"",
                    "sh",
                    "dotnet",
                    ToolPath,
                    .. args,
                ]
            )
            {
                WorkingDirectory = Folder,
                RedirectStandardInput = true,
            }
        );
    }
}
