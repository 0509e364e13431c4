using System.Text;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Tests.Cli;

public sealed class ConfigTests : ToolFolder
{
    [Theory]
    [InlineData("data:\n  system: pendulum\nmodel:\n  latnet: 4\n", "line 4", "'model.latent'")]
    [InlineData("data:\n  system: pendulum\nlatent: 4\n", "line 3", "'model.latent'")]
    [InlineData("data:\n  system: pendulum\nmodle:\n  latent: 4\n", "line 3", "'model'")]
    [InlineData("data:\n  system: pendulum\nmodel:\n  latent: 4.5\n", "line 4", "whole number")]
    [InlineData("data:\n  system: pendulum\n  trajectories: 20\nmodel:\n  latent: 0\n", "line 5", "latent is 0")]
    [InlineData("data:\n  system: pendulum\ntraining:\n  steps: 10,000\n", "line 4", "whole number")]
    [InlineData(
        "data:\n  system: pendulum\nmodel:\n  observables: custom\n",
        "line 4",
        "neural, linear, polynomial, rbf, fourier, subspace."
    )]
    [InlineData("data:\n  system: pendulum\nmodel:\n  rank: {energy: 99.9}\n", "line 4", "0.999")]
    [InlineData("data:\n  system: pendulum\n  split: [0.8, 0.3, 0.1]\n", "line 3", "add up to 1")]
    [InlineData("data:\n  system: pendulum\n  System: lorenz\n", "line 3", "twice")]
    [InlineData("data:\n  system: pendulm\n", "line 2", "slow-manifold")]
    [InlineData("data:\n  train: nothing.csv\n", "line 2", "does not exist")]
    [InlineData("data:\n\tsystem: pendulum\n", "line 2", "not tabs")]
    [InlineData("data:\n  train: *.csv\n", "line 2", "quotes")]
    [InlineData("data:\n  states: [a, b\n", "line", "not valid YAML")]
    [InlineData("data: {system: pendulum}\n---\nmodel: {latent: 2}\n", "line 3", "second YAML document")]
    [InlineData("", "run.yaml", "no data")]
    public void A_bad_config_is_refused_with_its_line_and_leaves_no_folder(string text, string place, string fix)
    {
        string message = Refuses("train", Save(text, "run.yaml"), "--out", "@out");
        Assert.Contains(place, message);
        Assert.Contains(fix, message);
        Assert.False(Directory.Exists(PathOf("out")));
    }

    [Fact]
    public void Deep_nesting_and_alias_bombs_are_refused()
    {
        Assert.Contains("nested", Refuses("train", Save("data: " + new string('[', 100_000), "deep.yaml")));
        string bomb = string.Concat(
            Enumerable.Range(1, 30).Select(i => $"a{i}: &a{i} [*a{i - 1}, *a{i - 1}, *a{i - 1}]\n")
        );
        Assert.Contains("values", Refuses("train", Save("a0: &a0 1\n" + bomb, "bomb.yaml")));
    }

    [Fact]
    public void Configs_are_read_as_people_save_them()
    {
        string plain = Resolved(
            Save(
                "data:\n  system: pendulum\n  dt: 0.02\nmodel:\n  hidden: [16]\n  stable: true\ntraining:\n"
                    + "  steps: 1000\n  learning_rate: 0.001\n",
                "a.yaml"
            )
        );
        const string Loose =
            "Data:\r\n\u00a0\u00a0system: pendulum\r\n  DT: 0,02\r\nmodel:\r\n  hidden: 16\r\n  stable: yes\r\n"
            + "  latent:\r\ntraining:\r\n  steps: 1e3\r\n  learning-rate: 1D-3\r\n";
        Assert.Equal(
            plain,
            Resolved(Save([.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(Loose)], "b.yaml"))
        );
        Assert.Equal(
            plain,
            Resolved(
                Save(
                    "{\n\t\"data\": {\"system\": \"pendulum\", \"dt\": 0.02},\n\t\"model\": {\"hidden\": "
                        + "[16], \"stable\": true},\n"
                        + "\t\"training\": {\"steps\": 1000, \"learningRate\": 1e-3}\n}",
                    "c.json"
                )
            )
        );
        Assert.Equal(
            plain,
            Resolved(
                Save("data: {system: pendulum, dt: 1}", "d.yaml"),
                "data.dt=0.02",
                "model.hidden=[16]",
                "model.stable=true",
                "training.steps=1_000",
                "training.learning_rate=1e-3"
            )
        );
    }

    [Fact]
    public void A_written_config_reads_back_as_it_was()
    {
        Save("x\n1\n", "it's #1: é.csv");
        string written = Resolved(
            Save(
                "data:\n  train: \"it's*.csv\"\n  states: ['null', '1e3', 'a, b', \"θ\\\"\", 'y', '😀']\n  split: "
                    + "[0.7, 0.2, 0.1]\n"
                    + "model: {observables: rbf, rank: {energy: 0.99}, ridge: auto, bandwidth: 1e-20}\n",
                "a.yaml"
            )
        );
        Assert.Equal(written, Resolved(Save(written, "elsewhere/b.yaml")));
        Assert.Equal(
            ["null", "1e3", "a, b", "θ\"", "y", "😀"],
            ConfigFile.Load(PathOf("elsewhere/b.yaml")).Config.Data.States!
        );
    }

    [Theory]
    [InlineData("model.latnt=4", "'model.latent'")]
    [InlineData("latent=4", "'model.latent'")]
    [InlineData("model.latent", "KEY=VALUE")]
    [InlineData("model.latent.x=4", "whole number")]
    public void A_bad_override_is_refused_by_name(string text, string fix)
    {
        string message = Refuses("train", Save("data: {system: pendulum}", "run.yaml"), "--set", text);
        Assert.Contains($"--set {text}", message);
        Assert.Contains(fix, message);
    }

    [Fact]
    public void Auto_and_the_keys_left_out_survive_writing_until_they_are_settled()
    {
        const string Text = """
            data: {system: forced-pendulum}
            model: {delays: auto, input_delays: 3, input_effect: AUTO, feedthrough: auto, latent: auto}
            training: {horizon: auto, steps: 10000, batch_size: }
            evaluation: {mode: simulation, warm_up: 50}
            """;
        string written = Resolved(Save(Text, "a.yaml"));
        var config = ConfigFile.Load(Save(written, "b.yaml")).Config;
        Assert.Equal(
            ["model.delays", "model.feedthrough", "model.input_effect", "model.latent", "training.horizon"],
            config.Auto
        );
        Assert.Equal(3, config.Model.InputDelays);
        Assert.Equal(50, config.Evaluation.WarmUp);
        Assert.DoesNotContain("training.steps", config.LeftOut);
        Assert.Contains("training.batch_size", config.LeftOut);

        string settled = ConfigWriter.ToYaml(config.Settled());
        Assert.Contains("\n  delays: 0\n", settled);
        Assert.Contains("\n  feedthrough: false\n", settled);
        Assert.Contains("\n  batch_size: 128\n", settled);
    }

    [Fact]
    public void A_config_without_the_keys_for_plants_is_written_without_them() =>
        Assert.DoesNotMatch("input_|feedthrough|warm_up", Resolved(Save("data: {system: forced-pendulum}", "a.yaml")));

    [Fact]
    public void A_candidate_inherits_auto_only_for_the_keys_that_it_leaves_open()
    {
        const string Text = """
            model: {delays: auto, latent: auto}
            compare: [{observables: linear, delays: 2}, {observables: subspace, feedthrough: auto}]
            """;
        var config = ConfigFile.Load(Save(Text, "a.yaml")).Config;
        Assert.False(config.Compare![0].ApplyTo(config).HasAuto);
        Assert.Equal(["model.delays", "model.feedthrough", "model.latent"], config.Compare[1].ApplyTo(config).Auto);
    }

    [Fact]
    public void The_schema_is_in_step_with_the_code()
    {
        string path = Path.Combine(Repository, "configs", "schema.json");
        if (Environment.GetEnvironmentVariable("KOOPMAN_UPDATE_SCHEMA") is not null)
            File.WriteAllText(path, ConfigWriter.Schema());
        Assert.True(
            ConfigWriter.Schema() == File.ReadAllText(path),
            "configs/schema.json is out of date. Run this test with KOOPMAN_UPDATE_SCHEMA=1."
        );
    }

    private static string Resolved(string path, params string[] overrides) =>
        ConfigWriter.ToYaml(ConfigFile.Load(path, overrides).Config);
}
