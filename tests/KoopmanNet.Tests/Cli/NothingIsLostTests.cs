using System.Diagnostics;

namespace KoopmanNet.Tests.Cli;

/// <summary>No command replaces or deletes a user's file.</summary>
public sealed class NothingIsLostTests : ToolFolder
{
    private static readonly string Rotation = Csv(
        "x,y",
        Enumerable.Range(0, 60).Select(k => new[] { Math.Cos(0.3 * k), Math.Sin(0.3 * k) })
    );

    [Theory]
    [InlineData("sweep", "trials.csv", "--resume")]
    [InlineData("sweep", "trials.csv", "--force")]
    [InlineData("sweep", "best/history.csv", "--force")]
    [InlineData("train", "history.csv", "--resume")]
    [InlineData("train", "history.csv", "--force")]
    [InlineData("compare", "models/linear/history.csv", "--force")]
    public void The_training_data_is_never_replaced(string command, string data, string flag)
    {
        string config = Config(data);
        Assert.Contains("reads", ChangesNothing(command, config, "--out", Folder, flag));
    }

    [Fact]
    public void Data_is_protected_when_a_pattern_or_only_a_trial_names_it()
    {
        string config = Config();
        Save(Rotation, "history.csv");
        Save(Rotation, "trials.csv");
        ChangesNothing("train", config, "--out", Folder, "--force", "--set", "data.train=h*.csv");
        ChangesNothing(
            "sweep",
            config,
            "--out",
            Folder,
            "--force",
            "--set",
            "sweep.parameters={data.train: [trials.csv]}"
        );
    }

    [Theory]
    [InlineData("train", "report.html")]
    [InlineData("train", "metrics.json")]
    [InlineData("train", "checkpoint.bin")]
    [InlineData("train", "model.koopman")]
    [InlineData("sweep", "trials.csv")]
    [InlineData("sweep", "best/report.html")]
    public void A_users_file_with_the_name_of_an_output_is_kept(string command, string name)
    {
        string config = Config();
        Save("my own notes", name);
        Assert.Contains(Path.GetFileName(name), ChangesNothing(command, config, "--out", Folder));
        Assert.Contains(Path.GetFileName(name), ChangesNothing(command, config, "--out", Folder, "--resume"));
    }

    [Theory]
    [InlineData("sweep", "history.csv")]
    [InlineData("sweep", "trials/trial-notes.json")]
    [InlineData("compare", "history.csv")]
    [InlineData("train", ".lock")]
    [InlineData("train", "report-figures/eigenvalues.svg")]
    public void Force_does_not_clear_away_files_that_it_has_no_need_to_replace(string command, string name)
    {
        Save("my own notes", name);
        Succeeds(command, Config(), "--out", Folder, "--force");
        Assert.Equal("my own notes", File.ReadAllText(PathOf(name)));
    }

    [Theory]
    [InlineData("compare", "models/linear")]
    [InlineData("sweep", "best")]
    [InlineData("sweep --resume", "best")]
    public void An_earlier_run_in_a_subfolder_is_kept(string command, string subfolder)
    {
        string config = Config();
        Succeeds("train", config, "--out", PathOf(subfolder));
        Assert.Contains("already holds a run", ChangesNothing([.. command.Split(' '), config, "--out", Folder]));
    }

    [Fact]
    public void Resume_does_not_take_a_model_without_its_run_for_its_own()
    {
        string config = Config();
        Succeeds("train", config, "--out", "@run");
        File.Copy(PathOf("run/model.koopman"), PathOf("model.koopman"));
        Assert.Contains("nothing to resume", ChangesNothing("train", config, "--out", Folder, "--resume"));
    }

    [Fact]
    public void A_run_is_repeated_from_its_own_config_which_stays_as_it_is()
    {
        Succeeds("train", Config(), "--out", "@run");
        File.AppendAllText(PathOf("run/config.yaml"), "# my remark\n");
        Succeeds("train", "@run/config.yaml", "--out", "@run", "--force");
        Assert.EndsWith("# my remark\n", File.ReadAllText(PathOf("run/config.yaml")));
        ChangesNothing("train", "@run/config.yaml", "--out", "@run", "--force", "--set", "model.delays=1");
    }

    [Fact]
    public void Inspect_replaces_only_its_own_files()
    {
        Succeeds("train", Config("modes.csv"), "--out", "@run");
        ChangesNothing("inspect", "@run", "--data", "@modes.csv", "--out", Folder, "--force");
        ChangesNothing("inspect", "@run", "--out", Folder);
        Save("1,0\n0,1\n", "mine/K.csv");
        ChangesNothing("inspect", "@run", "--out", "@mine");

        Succeeds("inspect", "@run", "--data", "@modes.csv", "--out", "@spectrum");
        Succeeds("inspect", "@run", "--data", "@modes.csv", "--out", "@spectrum");
    }

    [Fact]
    public void Export_and_simulate_replace_only_their_own_kind_of_file_unless_forced()
    {
        Succeeds("train", Config(), "--out", "@run");
        ChangesNothing("export", "@run", "--onnx", "@data.csv");
        ChangesNothing("simulate", "pendulum", "--trajectories", "2", "--out", "@data.csv");
        ChangesNothing("simulate", "pendulum", "--trajectories", "2", "--out", "@run/history.csv");

        Succeeds("export", "@run", "--onnx", "@graph");
        Succeeds("export", "@run", "--onnx", "@graph", "--part", "encoder");
        Succeeds("simulate", "wake-box", "--trajectories", "2", "--seed", "77", "--out", "@runs.csv");
        Succeeds("simulate", "pendulum", "--trajectories", "2", "--out", "@runs.csv");
        ChangesNothing("export", "@run", "--onnx", "@runs.csv");

        File.AppendAllText(PathOf("runs.csv"), "2,0,0.5,0.25\n");
        ChangesNothing("simulate", "pendulum", "--trajectories", "2", "--out", "@runs.csv");
        Succeeds("simulate", "pendulum", "--trajectories", "2", "--out", "@runs.csv", "--force");
        Assert.Equal(1 + (2 * 51), File.ReadLines(PathOf("runs.csv")).Count());
    }

    [SkippableFact]
    public void A_file_that_is_read_is_known_through_any_link()
    {
        Skip.If(OperatingSystem.IsWindows(), "Links need privileges there.");
        string config = Config();
        Succeeds("train", config, "--out", "@run");
        Directory.CreateDirectory(PathOf("deep/er"));
        File.CreateSymbolicLink(PathOf("deep/er/history.csv"), "../../data.csv");
        Directory.CreateSymbolicLink(PathOf("shortcut"), "deep/er");
        Process.Start("ln", [PathOf("run/model.koopman"), PathOf("hard.onnx")]).WaitForExit();

        Assert.Contains("data.csv", ChangesNothing("train", config, "--out", "@shortcut", "--force"));
        Assert.Contains("model.koopman", ChangesNothing("export", "@run", "--onnx", "@hard.onnx", "--force"));
    }

    private string Config(string data = "data.csv")
    {
        Save(Rotation, data);
        return Save(
            $"data: {{train: {data}}}\nmodel: {{observables: linear}}\nevaluation: {{horizon: 3}}\n"
                + "compare: [{observables: linear}]\nsweep: {parameters: {model.delays: [0, 1]}}\n",
            "my.yaml"
        );
    }

    /// <summary>Requires a refusal that leaves every file as it was and does not advise forcing.</summary>
    private string ChangesNothing(params string[] args)
    {
        string[] before = Contents();
        string message = Refuses(args);
        Assert.Equal(before, Contents());
        Assert.DoesNotContain("--force", message);
        return message;

        string[] Contents() =>
            [
                .. Directory
                    .GetFiles(Folder, "*", SearchOption.AllDirectories)
                    .Order()
                    .Select(path => $"{path}: {Convert.ToBase64String(File.ReadAllBytes(path))}"),
            ];
    }
}
