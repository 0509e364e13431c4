using KoopmanNet.Numerics;
using KoopmanNet.Workflows.Cluster;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;
using KoopmanNet.Workflows.Streaming;

namespace KoopmanNet.Tests.Cli;

/// <summary>
/// The commands on plants: earlier inputs, feedthrough, simulation as the score, and keys that are auto.
/// </summary>
public sealed class SimulationWorkflowTests : ToolFolder
{
    private const string DeadTime = "observables: linear, input_delays: 2, feedthrough: true";

    [Fact]
    public void Predict_takes_earlier_inputs_from_its_start_and_one_more_row_for_feedthrough()
    {
        double[][] rows = Plant(200);
        Succeeds("train", Config(rows, DeadTime), "--out", "@run");
        string start = Save(Csv("y,u", rows[..50]), "start.csv");
        string inputs = Save(Csv("u", rows[49..60].Select(row => row[1..])), "inputs.csv");

        var forecast = Succeeds("predict", "@run", "--from", start, "--inputs", inputs, "--steps", "10").Rows;
        Assert.Equal(rows[50..60].Select(row => row[0]), forecast.Select(row => row[1]), Near);
        var fewer = Succeeds("predict", "@run", "--from", start, "--inputs", inputs, "--steps", "4").Rows;
        Assert.Equal(forecast[..4], fewer);

        Assert.Contains("give 12", Refuses("predict", "@run", "--from", start, "--inputs", inputs, "--steps", "11"));
        string brief = Save(Csv("y,u", rows[..2]), "brief.csv");
        Assert.Contains(
            "2 input delays",
            Refuses("predict", "@run", "--from", brief, "--inputs", inputs, "--steps", "1")
        );
        string noInputs = Save("y\n1\n2\n3\n", "outputs.csv");
        Assert.Contains("'u'", Refuses("predict", "@run", "--from", noInputs, "--inputs", inputs, "--steps", "1"));
    }

    [Fact]
    public void Inputs_whose_last_row_is_empty_are_replayed()
    {
        Save("x,u\n0,1\n1,-1\n-0.5,2\n1.75,0\n0.875,\n");
        string config = Save(
            "data: {train: data.csv, inputs: [u], split: none}\nmodel: {observables: linear}",
            "c.yaml"
        );
        Succeeds("train", config, "--out", "@run");
        var replay = Succeeds("predict", "@run", "--inputs", "@data.csv", "--steps", "4").Rows;
        Assert.Equal([1, -0.5, 1.75, 0.875], replay.Select(row => row[1]), Near);
        Assert.Contains("4 rows", Refuses("predict", "@run", "--inputs", "@data.csv", "--steps", "5"));
        string hole = Save("x,u\n0,1\n0,\n0,1\n", "hole.csv");
        Assert.Contains("line 3", Refuses("predict", "@run", "--inputs", hole, "--steps", "2"));
    }

    [Fact]
    public void Evaluate_simulates_after_a_warm_up_and_scores_each_channel()
    {
        // The model is x' = x / 2. From row 1 it gives 2, 1 against 3, 1, whose mean is 2.
        Save("x\n8\n4\n2\n1\n");
        Succeeds(
            "train",
            Save("data: {train: data.csv, split: none}\nmodel: {observables: linear}", "c.yaml"),
            "--out",
            "@run"
        );
        string file = Save("x\n100\n4\n3\n1\n", "new.csv");
        var scores = Succeeds("evaluate", "@run", file, "--mode", "simulation", "--warm-up", "2", "--json").Json;
        Assert.Equal(Math.Sqrt(0.5), (double)scores["rmse"]![0]!, 1e-12);
        Assert.Equal(100 * (1 - Math.Sqrt(0.5)), (double)scores["fit"]![0]!, 1e-10);
        Assert.Equal(2, (int)scores["warm_up"]!);
        Assert.Null(scores["horizon"]);
        Assert.Contains("29.29%", Succeeds("evaluate", "@run", file, "--mode", "simulation", "--warm-up", "2").Out);
        Assert.Contains("no horizon", Refuses("evaluate", "@run", file, "--mode", "simulation", "--horizon", "2"));
        Assert.Contains("warm-up", Refuses("evaluate", "@run", file, "--mode", "simulation", "--warm-up", "4"));
    }

    [Fact]
    public void Inspect_names_the_form_and_the_input_at_which_K_holds()
    {
        // x' = (0.5 + 0.3 u) x + u
        List<double[]> rows =
        [
            [1, 1],
        ];
        var rng = new Rng(3);
        while (rows.Count < 200)
            rows.Add([((0.5 + (0.3 * rows[^1][1])) * rows[^1][0]) + rows[^1][1], rng.Uniform(0, 1)]);
        Succeeds("train", Config([.. rows], "observables: linear, input_effect: bilinear"), "--out", "@run");

        var json = Succeeds("inspect", "@run", "--json").Json;
        double centre = (double)json["operating_input"]![0]!;
        Assert.Equal("bilinear", (string?)json["input_effect"]);
        Assert.Contains(json["eigenvalues"]!.AsArray(), value => Near((double)value!["re"]!, 0.5 + (0.3 * centre)));
        Assert.Contains($"hold at u = {centre:G6}", Succeeds("inspect", "@run").Out);
    }

    [Fact]
    public void A_streamed_simulation_has_the_scores_and_warnings_of_one_in_memory()
    {
        // Three runs with a hole, and a run that ends within the warm-up.
        int[] lengths = [300, 8, 150, 220];
        var rows = lengths.SelectMany(
            (length, run) => Plant(length, seed: run, noise: 0.05).Select((row, t) => (double[])[run, t, .. row])
        );
        Save(Csv("run,t,y,u", rows.Where(row => row[1] != 100)));
        string config = Save(
            "data: {train: data.csv, test: data.csv, time: t, trajectory: run, inputs: [u]}\n"
                + $"model: {{{DeadTime}}}\nevaluation: {{mode: simulation, warm_up: 10}}",
            "c.yaml"
        );
        var settings = ConfigFile.Load(config).Config;
        var whole = DatasetChoice.Open(settings, new())!;
        var streamed = DatasetChoice.Open(settings, new Ranks { Memory = 60_000 })!;
        Assert.IsType<StreamedPart>(streamed.Test);

        var model = Fitter.Fit(settings, streamed, new(default)).Model;
        var expected = whole.Test!.Score(model, settings.Evaluation.ToOptions());
        var actual = streamed.Test.Score(model, settings.Evaluation.ToOptions());
        Assert.Equal(expected.MseByStep, actual.MseByStep, Near);
        Assert.Equal(expected.Fit, actual.Fit, Near);
        Assert.Equal(expected.Warnings, actual.Warnings);
        Assert.Equal(3, actual.Warnings.Count);
        Assert.Equal(expected.Mse, Fitter.Fit(settings, whole, new(default)).Score(whole.Split!.Test)!.Mse, 1e-12);

        Succeeds("train", config, "--out", "@run", "--set", "data.stream=true", "--set", "data.test=null");
        Assert.True(File.Exists(PathOf("run/report.html")));
    }

    [Fact]
    public void A_sweep_of_the_new_keys_is_ranked_by_simulation()
    {
        string sweep = "sweep: {parameters: {model.input_delays: [0, 2], model.feedthrough: [false, true]}}";
        var outcome = Succeeds("sweep", Config(Plant(400), "observables: linear", sweep), "--out", "@sweep");
        Assert.Contains("The best is trial 4", outcome.Out);
        var scores = JsonFile("sweep/best/metrics.json")["validation"]!;
        Assert.Equal(1, (int)scores["windows"]!);
        Assert.Equal(100, (double)scores["fit"]![0]!, 1e-8);
    }

    [Fact]
    public void A_subspace_model_trains_from_a_config()
    {
        string model = "observables: subspace, latent: 3, delays: 6, input_delays: 6, feedthrough: true";
        Assert.Contains("subspace", Succeeds("train", Config(Plant(600), model), "--out", "@run").Out);
        Assert.Equal(100, (double)JsonFile("run/metrics.json")["test"]!["fit"]![0]!, 1e-3);
    }

    [Fact]
    public void A_short_record_still_leaves_each_held_out_part_rows_to_score_after_its_warm_up()
    {
        string config = Config(Plant(300), DeadTime);
        var outcome = Succeeds("train", config, "--out", "@run", "--set", "evaluation.warm_up=30");
        Assert.Contains("training 180 rows in 1 run; validation 60 rows in 1 run; test 60 rows", outcome.Error);
        Assert.Contains("warm-up", Refuses("train", config, "--out", "@no", "--set", "evaluation.warm_up=2"));
    }

    [Fact]
    public void A_model_that_blows_up_on_its_training_runs_is_never_the_result()
    {
        // x' = 1.2 x + u under feedback. The held-out run is too short to show the growth.
        var rng = new Rng(5);
        List<double[]> rows =
        [
            [0, 1],
        ];
        while (rows.Count < 300)
        {
            double next = (1.2 * rows[^1][0]) + rows[^1][1] + rng.Uniform(-0.01, 0.01);
            rows.Add([next, (-0.6 * next) + rng.Uniform(-1, 1)]);
        }
        Save(Csv("y,u", rows[..12]), "held.csv");
        string config = Config([.. rows], "observables: linear", "sweep: {parameters: {model.stable: [false, true]}}");
        string[] held = ["--set", "data.validation=held.csv", "--set", "evaluation.warm_up=1"];

        var outcome = Koopman(["train", config, "--out", "@run", .. held]);
        Assert.Equal(1, outcome.Code);
        Assert.Contains("blows up", outcome.Error);
        Assert.Equal("diverged", (string?)JsonFile("run/metrics.json")["status"]);
        Assert.False(File.Exists(PathOf("run/model.koopman")));
        Assert.Contains("The best is trial 2", Succeeds(["sweep", config, "--out", "@sweep", .. held]).Out);
    }

    [Fact]
    public void Train_compare_and_sweep_agree_on_what_has_diverged()
    {
        // The model doubles at each step, and the held-out data stands still: an mse of about 1e16, which is finite.
        Save("x\n1\n2\n4\n8\n");
        Save(Csv("x", Enumerable.Repeat<double[]>([1], 30)), "held.csv");
        string config = Save(
            "data: {train: data.csv, validation: held.csv}\nmodel: {observables: linear}\n"
                + "compare: [{}]\nsweep: {parameters: {model.delays: [0]}}",
            "c.yaml"
        );
        Assert.Contains("diverge", Succeeds("train", config, "--out", "@run").Error);
        Koopman("compare", config, "--out", "@compare");
        Koopman("sweep", config, "--out", "@sweep");
        Assert.InRange((double)JsonFile("run/metrics.json")["validation"]!["mse"]!, 1e15, 1e17);
        Assert.Equal("diverged", (string?)JsonFile("run/metrics.json")["status"]);
        Assert.Equal("diverged", (string?)JsonFile("compare/comparison.json")["models"]![0]!["status"]);
        Assert.StartsWith("1,diverged", File.ReadAllLines(PathOf("sweep/trials.csv"))[1]);
    }

    [Fact]
    public void Resuming_takes_up_what_was_chosen_for_auto_keys()
    {
        string config = Config(Plant(400), "observables: linear, input_delays: auto");
        var first = Succeeds("train", config, "--out", "@run");
        string[] reasons = [.. JsonFile("run/metrics.json")["choices"]!.AsArray().Select(line => (string)line!)];
        Assert.Contains(reasons[0], first.Out);
        Assert.DoesNotContain("input_delays: auto", File.ReadAllText(PathOf("run/config.yaml")));
        Succeeds("train", config, "--out", "@run", "--resume");
        Assert.Contains(
            "model.stable",
            Refuses("train", config, "--out", "@run", "--resume", "--set", "model.stable=true")
        );

        // As if the run had been killed after a choice that no search would make.
        var saved = JsonFile("run/choices.json");
        saved["chosen"] = ConfigWriter.ToYaml(ConfigFile.Load(config, ["model.input_delays=9"]).Config);
        Save(saved.ToJsonString(), "killed/choices.json");
        Assert.Contains(reasons[0], Succeeds("train", config, "--out", "@killed", "--resume").Out);
        Assert.Equal(9, KoopmanModel.Load(PathOf("killed/model.koopman")).InputDelays);
    }

    private static bool Near(double a, double b) => Math.Abs(a - b) < 1e-9;

    /// <summary>Rows of y and u, where y[t] = 0.8 y[t − 1] + u[t − 3] + 0.5 u[t].</summary>
    private static double[][] Plant(int length, int seed = 0, double noise = 0)
    {
        var rng = new Rng(seed);
        double[][] rows = new double[length + 3][];
        for (int t = 0; t < rows.Length; t++)
        {
            double input = rng.Uniform(-1, 1);
            double past = t < 3 ? 0 : (0.8 * rows[t - 1][0]) + rows[t - 3][1];
            rows[t] = [past + (0.5 * input) + rng.Uniform(-noise, noise), input];
        }
        return rows[3..];
    }

    private string Config(double[][] rows, string model, string more = "")
    {
        Save(Csv("y,u", rows));
        return Save(
            $"data: {{train: data.csv, inputs: [u]}}\nmodel: {{{model}}}\n"
                + $"evaluation: {{mode: simulation, warm_up: 10}}\n{more}",
            "c.yaml"
        );
    }
}
