using System.Diagnostics;
using System.Globalization;

namespace KoopmanNet.Tests.Cli;

/// <summary>Real processes, killed and interrupted.</summary>
public sealed class SurvivalTests : ToolFolder
{
    private const string Config =
        "data: {system: pendulum, trajectories: 50}\nmodel: {latent: 3, hidden: [8]}\ntraining: {steps: "
        + "20000, checkpoint_every: 100, engine: fused}\n";

    private static readonly string[] Resume = ["train", "run.yaml", "--out", "broken", "--resume"];

    [Fact]
    public void A_run_that_is_killed_again_and_again_ends_with_the_model_of_an_unbroken_one()
    {
        Save(Config, "run.yaml");
        foreach (int lines in new[] { 0, 4, 4 })
        {
            using var process = StartAndRead(lines);
            process.Kill();
            process.WaitForExit();
            Assert.False(File.Exists(PathOf("broken/model.koopman")));
        }
        Assert.Contains(
            "seed",
            Refuses("train", "@run.yaml", "--out", "@broken", "--resume", "--set", "training.seed=1")
        );
        Assert.Contains(
            "data",
            Refuses("train", "@run.yaml", "--out", "@broken", "--resume", "--set", "data.trajectories=51")
        );
        RequireTheUnbrokenModel();
    }

    [SkippableFact]
    public void Ctrl_C_saves_the_best_model_and_exits_130()
    {
        Skip.If(OperatingSystem.IsWindows(), "The test sends a POSIX signal.");
        Save(Config, "run.yaml");
        using var process = StartAndRead(4);
        // A background job inherits an ignored SIGINT; SIGTERM takes the same path.
        Process
            .Start("sh", ["-c", "kill -INT $0; kill -TERM $0", process.Id.ToString(CultureInfo.InvariantCulture)])
            .WaitForExit();
        Assert.Contains("--resume", process.StandardError.ReadToEnd());
        process.WaitForExit();
        Assert.Equal(130, process.ExitCode);
        Assert.Equal("interrupted", (string?)JsonFile("broken/metrics.json")["status"]);
        Assert.Equal(3, KoopmanModel.Load(PathOf("broken/model.koopman")).Latent);
        RequireTheUnbrokenModel();
    }

    private Process StartAndRead(int lines)
    {
        var process = Start(Resume);
        for (int i = 0; i < lines; i++)
            Assert.NotNull(process.StandardError.ReadLine());
        return process;
    }

    private void RequireTheUnbrokenModel()
    {
        Assert.Contains("resumed at step", AsProcess(Resume).Error);
        Succeeds("train", "@run.yaml", "--out", "@whole");
        Assert.Equal(
            File.ReadAllBytes(PathOf("whole/model.koopman")),
            File.ReadAllBytes(PathOf("broken/model.koopman"))
        );
    }
}
