using System.Globalization;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Sweep;

namespace KoopmanNet.Tests.Cli;

public sealed class SweepTests : Recordings
{
    private const string Neural = "observables: neural, hidden: [8]";

    public SweepTests() => Record("part.csv", Enumerable.Range(0, 20).SelectMany(run => Swing(run, 40)));

    [Fact]
    public void A_grid_is_ranked_on_validation_and_its_best_folder_repeats_as_a_training()
    {
        var outcome = Succeeds(
            "sweep",
            Config(more: "sweep: {parameters: {model.degree: [1, 3, 0, 2], model: {ridge: [0, 0.01]}}}"),
            "--out",
            "@sweep"
        );
        var rows = Table("sweep");
        Assert.Equal(8, rows.Length);
        Assert.Equal(["ok", "ok", "ok", "ok", "ok", "ok", "failed", "failed"], rows.Select(row => row["status"]));
        Assert.Contains("line 3 (model.degree): The degree is 0", rows[^1]["message"], StringComparison.Ordinal);
        double[] scores = [.. rows[..6].Select(row => Number(row["validation_mse"]))];
        Assert.Equal(scores.Order(), scores);
        Assert.DoesNotContain(rows[0].Keys, key => key.Contains("test", StringComparison.Ordinal));
        Assert.Contains("[8/8]", outcome.Error, StringComparison.Ordinal);

        Succeeds(
            "train",
            "@config.yaml",
            "--out",
            "@fourth",
            "--set",
            $"model.degree={rows[3]["model.degree"]}",
            "--set",
            $"model.ridge={rows[3]["model.ridge"]}"
        );
        Assert.Equal(scores[3], (double)JsonFile("fourth/metrics.json")["validation"]!["mse"]!);
        Assert.Equal(scores[0], (double)JsonFile("sweep/best/metrics.json")["validation"]!["mse"]!);
        Succeeds("train", "@sweep/best/config.yaml", "--out", "@again");
        AssertSameRun("again", "sweep/best");
        Assert.Equal(
            Directory.GetFiles(PathOf("again")).Select(Path.GetFileName).Order(),
            Directory.GetFiles(PathOf("sweep/best")).Select(Path.GetFileName).Order()
        );
        Assert.Single(Directory.GetFiles(PathOf("sweep/trials"), "*.fit"));
        string figure = File.ReadAllText(PathOf("sweep/report-figures/parameters.svg"));
        Assert.All(new[] { ">model.degree<", ">model.ridge<" }, label =>
            Assert.Contains(label, figure, StringComparison.Ordinal)
        );

        Succeeds("sweep", "@sweep/config.yaml", "--out", "@repeat");
        Assert.Equal(
            rows.Select(row => row["trial"] + row["validation_mse"]),
            Table("repeat").Select(row => row["trial"] + row["validation_mse"])
        );
    }

    [Fact]
    public void The_written_config_repeats_a_sweep_over_files_and_whole_models()
    {
        Record("other.csv", Enumerable.Range(20, 12).SelectMany(run => Swing(run, 40)));
        string config = Config(
            model: "degree: 4",
            more: "sweep: {parameters: {data.train: [part.csv, 'oth*.csv'], model: [{observables: "
                + "polynomial}, {observables: linear}]}}"
        );
        Assert.Contains(
            "data.train can change what is scored",
            Succeeds("sweep", config, "--out", "@sweep").Error,
            StringComparison.Ordinal
        );
        Succeeds("sweep", "@sweep/config.yaml", "--out", "@repeat");
        Assert.Equal(4, Table("sweep").Select(row => row["validation_mse"]).Distinct().Count());
        Assert.Equal(
            Table("sweep").Select(row => row["validation_mse"]),
            Table("repeat").Select(row => row["validation_mse"])
        );
        Assert.Contains(
            "model.degree was",
            Refuses("sweep", config, "--out", "@sweep", "--resume", "--set", "model.degree=2"),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Halving_trains_only_the_best_in_full_whatever_the_number_of_workers()
    {
        string config = Config(
            model: Neural,
            more: "training: {steps: 200, batch_size: 16}\n"
                + "sweep: {trials: 4, halving: true, halving_factor: 2, parameters: {model.latent: {min: 2, max: "
                + "5}, training.learning_rate: {min: 1e-4, max: 1e-2, log: true}}}"
        );
        var outcome = Succeeds("sweep", config, "--out", "@one", "--set", "sweep.workers=1");
        var rows = Table("one");
        Assert.Equal(
            ["ok 200", "ok 200", "stopped 100", "stopped 100"],
            rows.Select(row => $"{row["status"]} {row["steps"]}")
        );
        Succeeds("sweep", config, "--out", "@short", "--set", "sweep.halving=false", "--set", "training.steps=100");
        Assert.Equal(
            Table("short")[2..].Select(row => row["trial"] + row["validation_mse"]),
            rows[2..].Select(row => row["trial"] + row["validation_mse"])
        );
        Assert.Contains("Round 2 of 2: 2 trials", outcome.Error, StringComparison.Ordinal);

        Succeeds("sweep", config, "--out", "@three", "--set", "sweep.workers=3");
        Assert.Equal(rows.Select(row => row["validation_mse"]), Table("three").Select(row => row["validation_mse"]));
        Succeeds("train", "@three/best/config.yaml", "--out", "@again");
        AssertSameRun("again", "three/best");
        Assert.Equal(
            File.ReadAllLines(PathOf("again/history.csv")).Length,
            File.ReadAllLines(PathOf("three/best/history.csv")).Length
        );
    }

    [Fact]
    public void Resuming_runs_only_what_is_missing_and_refuses_other_settings_or_data()
    {
        string config = Config(
            more: "sweep: {trials: 3, parameters: {model.ridge: {min: 1e-9, max: 1e-2, log: true}}}"
        );
        Succeeds("sweep", config, "--out", "@sweep");
        Assert.Contains("already holds a run", Refuses("sweep", config, "--out", "@sweep"), StringComparison.Ordinal);
        File.WriteAllText(Directory.GetFiles(PathOf("sweep/trials"), "*.json")[0], "{\"Lab");
        File.Delete(Directory.GetFiles(PathOf("sweep/trials"), "*.fit")[0]);

        string log = Succeeds("sweep", config, "--out", "@sweep", "--resume", "--set", "sweep.trials=5").Error;
        Assert.Contains("2 of 5 trials had finished already", log, StringComparison.Ordinal);
        Assert.Equal(3, log.Split('\n').Count(line => line.StartsWith('[')));
        Succeeds("sweep", config, "--out", "@unbroken", "--set", "sweep.trials=5");
        Assert.Equal(
            Table("unbroken").Select(row => row["validation_mse"]),
            Table("sweep").Select(row => row["validation_mse"])
        );
        AssertSameRun("unbroken/best", "sweep/best");

        Assert.Contains(
            "model.degree was",
            Refuses("sweep", config, "--out", "@sweep", "--resume", "--set", "model.degree=3"),
            StringComparison.Ordinal
        );
        Record("part.csv", Enumerable.Range(1, 20).SelectMany(run => Swing(run, 40)));
        Assert.Contains(
            "the data has changed",
            Refuses("sweep", config, "--out", "@sweep", "--resume"),
            StringComparison.Ordinal
        );
        Assert.Contains(
            "[3/3]",
            Succeeds("sweep", config, "--out", "@sweep", "--force").Error,
            StringComparison.Ordinal
        );
        Assert.Equal(3, Directory.GetFiles(PathOf("sweep/trials"), "*.json").Length);
    }

    [Fact]
    public void Trials_with_different_delays_are_scored_on_the_same_windows_in_memory_and_streamed()
    {
        string config = Config(model: "observables: linear", more: "sweep: {parameters: {model.delays: [0, 4, 100]}}");
        Succeeds("sweep", config, "--out", "@sweep");
        var rows = Table("sweep");
        Assert.Equal(("100", "failed"), (rows[2]["model.delays"], rows[2]["status"]));
        Succeeds("train", config, "--out", "@plain");
        var validation = KoopmanNet.Workflows.Runs.DataLoader.Load(ConfigFile.Load(config).Config.Data, 0).Validation!;
        var later = new Trajectories(
            validation.Select(run => run.Slice(4, run.Length - 4, 0.05)),
            columns: validation.Columns
        );
        double expected = Evaluator.Score(KoopmanModel.Load(PathOf("plain/model.koopman")), later).Mse;
        Assert.Equal(1, Number(rows.Single(row => row["model.delays"] == "0")["validation_mse"]) / expected, 1e-9);

        Succeeds("sweep", config, "--out", "@streamed", "--set", "data.stream=true");
        Assert.Equal(
            rows[..2].Select(row => Number(row["validation_mse"])),
            Table("streamed")[..2].Select(row => Number(row["validation_mse"])),
            (a, b) => Math.Abs((a / b) - 1) < 1e-8
        );
    }

    [Fact]
    public void A_diverged_trial_ranks_last_and_a_sweep_with_no_model_fails()
    {
        // The training run grows fivefold a step, so 500 steps overflow unless the model is made stable.
        Save(Csv("x", Enumerable.Range(0, 20).Select(k => new[] { Math.Pow(5, k) })), "grows.csv");
        Save(Csv("x", Enumerable.Range(0, 501).Select(_ => new[] { 1.0 })), "flat.csv");
        string config = Save(
            "data: {train: grows.csv, validation: flat.csv}\n"
                + "model: {observables: linear}\nevaluation: {horizon: 500}\nsweep: {parameters: {model.stable: "
                + "[false, true]}}",
            "c.yaml"
        );
        Succeeds("sweep", config, "--out", "@sweep");
        Assert.Equal(
            ["true ok", "false diverged"],
            Table("sweep").Select(row => $"{row["model.stable"]} {row["status"]}")
        );

        var outcome = Koopman(
            "sweep",
            config,
            "--out",
            "@sweep",
            "--force",
            "--set",
            "sweep.parameters={model.stable: [false]}"
        );
        Assert.Equal(1, outcome.Code);
        Assert.Contains("No trial gave a model", outcome.Error, StringComparison.Ordinal);
        Assert.False(File.Exists(PathOf("sweep/best/model.koopman")));
    }

    [Fact]
    public void Draws_are_seeded_distinct_and_spread_as_asked()
    {
        string config = Config(
            more: "sweep: {trials: 900, parameters: {model.degree: {min: 1, max: 3}, "
                + "model.ridge: {min: 1e-8, max: 1e-2, log: true}, model.stable: [true, false]}}"
        );
        ModelConfig[] Draws(params string[] set) =>
            [.. new SweepPlan(ConfigFile.Load(config, set)).Trials.Select(trial => trial.Config.Model)];
        var draws = Draws();
        Assert.Equal(900, draws.Distinct().Count());
        Assert.Equal(draws[..10], Draws("sweep.trials=10"));
        Assert.NotEqual(draws[..10], Draws("sweep.trials=10", "sweep.seed=1"));
        // Each count is 300 with a deviation of 14.
        Assert.All(Enumerable.Range(1, 3), degree =>
            Assert.InRange(draws.Count(draw => draw.Degree == degree), 245, 355)
        );
        Assert.All(Enumerable.Range(0, 3), third =>
            Assert.InRange(
                draws.Count(draw => (int)((Math.Log10(draw.Ridge.Weight!.Value) + 8) / 2) == third),
                245,
                355
            )
        );
    }

    [Theory]
    [InlineData("", "nothing to search")]
    [InlineData(
        "sweep: {parameters: {model.degre: [1, 2]}}",
        "line 3: unknown key 'model.degre'. Did you mean 'model.degree'"
    )]
    [InlineData("sweep: {parameters: {model.degree: [1, two]}}", "must be a whole number")]
    [InlineData("sweep: {parameters: {model.degree: []}}", "is empty")]
    [InlineData("sweep: {parameters: {model.degree: {min: 1.5, max: 3}}}", "must be whole")]
    [InlineData("sweep: {parameters: {model.ridge: {min: 0, max: 1, log: true}}}", "must be above 0")]
    [InlineData("sweep: {parameters: {model.ridge: {min: 2, max: 1}}}", "Swap them")]
    [InlineData("sweep: {parameters: {model.ridge: {from: 1, to: 2}}}", "or a range such as")]
    [InlineData("sweep: {parameters: {sweep.seed: [1, 2]}}", "not a setting of a trial")]
    [InlineData("sweep: {trials: 0, parameters: {model.degree: [1]}}", "(sweep.trials)")]
    [InlineData("sweep: {parameters: {data.split: none}}", "ranks its trials on validation data")]
    public void A_bad_sweep_is_refused_before_any_trial(string sweep, string reason)
    {
        Assert.Contains(reason, Refuses("sweep", Config(more: sweep), "--out", "@sweep"), StringComparison.Ordinal);
        Assert.False(Directory.Exists(PathOf("sweep")));
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
