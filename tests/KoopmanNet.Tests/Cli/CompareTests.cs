using System.Text.Json.Nodes;
using KoopmanNet.Data;
using KoopmanNet.Workflows;
using KoopmanNet.Workflows.Compare;
using static System.StringComparison;

namespace KoopmanNet.Tests.Cli;

public sealed class CompareTests : ToolFolder
{
    private const string Linear = "{observables: linear}",
        Quadratic = "{observables: polynomial, degree: 2}";

    private JsonNode Result => JsonFile("out/comparison.json");

    private JsonNode[] Models => [.. Result["models"]!.AsArray().OfType<JsonNode>()];

    private static double Mse(JsonNode model, string part = "validation") => (double)model[part]!["mse"]!;

    /// <summary>Runs of x1' = 0.9 x1, x2' = 0.5 x2 + c x1², which polynomials of degree 2 hold exactly.</summary>
    private static string Runs(int count, double c = 1, int rows = 12, int seed = 0)
    {
        var random = new Random(seed);
        return Csv(
            "run,x1,x2",
            Enumerable
                .Range(0, count)
                .SelectMany(run =>
                {
                    double[] row = [run, random.NextDouble() + 0.5, random.NextDouble() - 0.5];
                    return Enumerable
                        .Range(0, rows)
                        .Select(_ => row = [run, 0.9 * row[1], (0.5 * row[2]) + (c * row[1] * row[1])])
                        .ToArray();
                })
        );
    }

    [Fact]
    public void The_default_list_has_every_kind_saves_every_model_and_repeats_from_its_config()
    {
        Save(Runs(12));
        string output = Compare(
            "data: {train: data.csv, trajectory: run}\nmodel: {latent: 3}\ntraining: {steps: 5}"
        ).Out;
        Assert.Equal(
            ["fourier", "linear", "neural", "polynomial", "rbf"],
            Models.Select(model => (string)model["observables"]!).Distinct().Order()
        );
        double[] errors = [.. Models.Where(model => (string)model["status"]! == "ok").Select(model => Mse(model))];
        Assert.Equal(errors.Order(), errors);
        Assert.All(Models, model =>
            Assert.Equal((int)model["latent"]!, KoopmanModel.Load(PathOf($"out/{model["model"]}")).Latent)
        );
        Assert.Equal("polynomial-2", (string)Result["smallest_close"]!);
        Assert.Contains("A polynomial wins", output, Ordinal);
        Assert.Contains("repeat the first state", output, Ordinal);

        Succeeds("compare", "@out/config.yaml", "--out", "@again");
        Assert.Equal(
            Models.Select(model => Mse(model)),
            JsonFile("again/comparison.json")["models"]!.AsArray().Select(model => Mse(model!))
        );
        Succeeds("train", "@out/models/neural-3/config.yaml", "--out", "@one");
        Assert.Equal(Mse(Named("neural-3"), "test"), Mse(JsonFile("one/metrics.json"), "test"));
    }

    [Fact]
    public void A_program_compares_data_in_memory_and_gets_values_and_a_report_on_request()
    {
        var config = WorkflowConfig.Parse($"compare: [{Linear}, {Quadratic}]").With("evaluation.horizon=20");
        var test = Systems.Simulate("slow-manifold", 5, seed: 1);
        var result = Workflow.Compare(config, new() { Train = Systems.Simulate("slow-manifold", 20), Test = test });

        Assert.Equal(["polynomial-2", "linear"], result.Candidates.Select(candidate => candidate.Name));
        Assert.Same(result.Candidates[0], result.Best);
        Assert.InRange(result.Best!.Validation!.Mse, 0, 1e-20);
        var linear = result.Candidates[1];
        Assert.Equal(Evaluator.Score(linear.Model!, test, new() { Horizon = 20 }).Mse, linear.Test!.Mse);
        Assert.Contains("held out to rank", Assert.Single(result.Warnings), Ordinal);
        Assert.Contains("A polynomial wins", result.Summary, Ordinal);
        Assert.DoesNotContain("Saved", result.Summary, Ordinal);

        Assert.Empty(result.WriteReport(PathOf("page")));
        Assert.Contains("models of data in memory", File.ReadAllText(PathOf("page/report.html")), Ordinal);
    }

    [Fact]
    public void The_ranking_is_on_validation_even_where_test_disagrees()
    {
        Save(Runs(12));
        Save(Runs(3, seed: 1), "validation.csv");
        Save(Runs(3, c: 0, seed: 2), "test.csv");
        Compare(
            $"data: {{train: data.csv, validation: validation.csv, test: test.csv, trajectory: run}}\ncompare: "
                + $"[{{observables: linear, rank: 1, ridge: "
                + $"1e6}}, {Quadratic}]"
        );
        Assert.Equal("polynomial-2", (string)Models[0]["name"]!);
        Assert.True(Mse(Models[0], "test") > Mse(Models[1], "test"));
    }

    [Fact]
    public void Models_with_different_delays_and_the_floor_share_their_windows()
    {
        Save(Csv("x", Enumerable.Range(0, 40).Select(k => new[] { Math.Sin(0.4 * k) })));
        Save("x\n9\n9\n1\n2\n4\n7\n8\n", "held.csv");
        Compare(
            $"data: {{train: data.csv, validation: held.csv}}\nevaluation: {{horizon: 2}}\ncompare: "
                + $"[{Linear}, {{observables: linear, delays: 2}}]"
        );
        Assert.All(Models, model => Assert.Equal(2, (int)model["validation"]!["windows"]!));
        // The windows start at 1 and at 4.
        Assert.Equal((1 + 9 + 9 + 16) / 4.0, Mse(Result["floor"]!), 1e-12);
        double k = KoopmanModel.Load(PathOf("out/models/linear/model.koopman")).GetK()[0, 0];
        Assert.Equal(
            new[] { k - 2, (k * k) - 4, (4 * k) - 7, (4 * k * k) - 8 }.Average(error => error * error),
            Mse(Named("linear")),
            1e-9
        );
    }

    [Fact]
    public void Those_that_diverge_or_fail_come_last_and_the_rest_go_on()
    {
        Save(Csv("x", Enumerable.Range(0, 12).Select(k => new[] { Math.Pow(10, k) })));
        Save(Csv("x", Enumerable.Range(0, 401).Select(k => new[] { Math.Cos(k) })), "held.csv");
        var outcome = Compare(
            """
            data: {train: data.csv, validation: held.csv}
            model: {observables: linear}
            evaluation: {horizon: 400}
            compare:
              - {name: huge, observables: polynomial, degree: 9000}
              - {name: long, delays: 500}
              - {name: free}
              - {name: held, stable: true}
            """
        );
        Assert.Equal(
            ["held ok", "free diverged", "huge failed", "long failed"],
            Models.Select(model => $"{model["name"]} {model["status"]}")
        );
        Assert.Null(Named("free")["validation"]!["mse"]);
        Assert.Contains("9001 observables", (string)Named("huge")["error"]!, Ordinal);
        Assert.Contains("No candidate beats repeating the first state", outcome.Out, Ordinal);
        Assert.DoesNotContain("could not", outcome.Error, Ordinal);

        var none = Koopman("compare", "@c.yaml", "--out", "@none", "--set", "compare=[{name: free}]");
        Assert.Equal(1, none.Code);
        Assert.Contains("No candidate gave a usable model", File.ReadAllText(PathOf("none/report.html")), Ordinal);
    }

    [Fact]
    public void Without_validation_some_is_held_out_or_the_ranking_says_that_it_is_on_training()
    {
        Save(Runs(12, c: 0));
        Save(Runs(3, c: 0, seed: 1), "test.csv");
        var outcome = Compare(
            $"data: {{train: data.csv, test: test.csv, trajectory: run}}\ncompare: [{Quadratic}, {Linear}]"
        );
        Assert.Contains("held out to rank", outcome.Error, Ordinal);
        Assert.Contains("Plain DMD wins", outcome.Out, Ordinal);
        Assert.Equal(1, (int)Models[0]["validation"]!["windows"]!);

        Assert.Contains(
            "ranking is on the training data",
            Succeeds("compare", "@c.yaml", "--out", "@out", "--force", "--set", "data.split=none").Out,
            Ordinal
        );
        Assert.Equal("training", (string)Result["ranked_on"]!);
        Assert.Null(Models[0]["validation"]);
        Assert.Equal(12, (int)Models[0]["training"]!["windows"]!);
    }

    [Fact]
    public void A_large_mean_does_not_make_a_poor_model_look_exact()
    {
        Save(Csv("a,b", Enumerable.Range(0, 300).Select(k => new[] { 1e9 + Math.Sin(0.2 * k), Math.Cos(0.2 * k) })));
        Compare($"data: {{train: data.csv}}\ncompare: [{Linear}, {{observables: polynomial, degree: 1}}]");
        Assert.InRange((double)Named("linear")["validation"]!["relative_l2"]!, 0, 1e-8);
        Assert.Equal("polynomial-1", (string)Result["smallest_close"]!);
    }

    [Fact]
    public void Inputs_solvers_and_intervals_reach_the_candidates()
    {
        var random = new Random(0);
        double[] row = [0, 0, 0];
        Save(
            Csv(
                "a,b,u",
                Enumerable
                    .Range(0, 200)
                    .Select(_ => row = [(0.9 * row[0]) + (0.1 * row[1]), (0.5 * row[1]) + row[2], random.NextDouble()])
            )
        );
        Compare(
            "data: {train: data.csv, inputs: [u]}\nmodel: {observables: linear, bags: 40}\ncompare: [{}, {solver: "
                + "forward-backward}, {solver: "
                + "total-least-squares, stable: true}]"
        );
        Assert.Equal(
            ["linear", "linear-forward-backward", "linear-total-least-squares-stable"],
            Models.Select(model => (string)model["name"]!).Order()
        );
        Assert.All(Models, model => Assert.InRange(Mse(model, "test"), 0, 1e-20));
        Assert.Contains(">95% interval<", File.ReadAllText(PathOf("out/report-figures/forecast.svg")), Ordinal);
        Assert.Contains(">95% intervals<", File.ReadAllText(PathOf("out/report-figures/eigenvalues.svg")), Ordinal);
    }

    [Fact]
    public void Single_states_are_predicted_from_the_first_training_sample()
    {
        static string At(params double[] times) =>
            Csv("t,x,y", times.Select(t => new[] { t, Math.Cos(0.3 * t), Math.Sin(0.3 * t) }));
        Save(At(0, 1, 2, 3, 4, 5, 6, 7));
        Save(At(2.5, 9.25, 11), "held.csv");
        var outcome = Compare(
            $"data: {{train: data.csv, validation: held.csv, time: t}}\nevaluation: {{mode: states}}\ncompare: "
                + $"[{Linear}, {{observables: "
                + $"linear, delays: 1}}]"
        );
        Assert.All(Models, model => Assert.InRange(Mse(model), 0, 1e-20));
        Assert.Equal(new[] { 2.5, 9.25, 11 }.Average(t => 1 - Math.Cos(0.3 * t)), Mse(Result["floor"]!), 1e-12);
        Assert.DoesNotContain("could not", outcome.Error, Ordinal);
    }

    [Fact]
    public void An_interruption_keeps_what_is_finished()
    {
        Save(Runs(12));
        string config = Save(
            $"data: {{train: data.csv, trajectory: run}}\ncompare: [{{latent: 2}}, {Linear}, {Quadratic}]",
            "c.yaml"
        );
        using var cancel = new CancellationTokenSource();
        var options = new WorkflowOptions { Folder = PathOf("out"), Progress = new CancelAt("[1/3]", cancel) };
        Assert.True(Workflow.Compare(WorkflowConfig.Load(config), options, cancel.Token).IsInterrupted);
        Assert.Equal(
            ["linear ok", "polynomial-2 skipped", "neural-2 skipped"],
            Models.Select(model => $"{model["name"]} {model["status"]}")
        );
        Assert.Equal(2, KoopmanModel.Load(PathOf("out/models/linear/model.koopman")).Latent);
        Assert.Contains("was interrupted", File.ReadAllText(PathOf("out/report.html")), Ordinal);
    }

    [Fact]
    public void Names_cannot_leave_the_folder_and_force_removes_only_the_earlier_models()
    {
        Save(Runs(12));
        Compare(
            "data: {train: data.csv, trajectory: run}\nmodel: {observables: linear}\ncompare: [{name: "
                + "../../Up}, {name: up}, {name: 温度}, {}, {}]"
        );
        Assert.Equal(
            ["linear", "linear_2", "model", "up", "up_2"],
            Directory.GetDirectories(PathOf("out/models")).Select(Path.GetFileName).Order(StringComparer.Ordinal)
        );
        Save("mine", "out/models/mine/model.koopman");
        Assert.Contains("--force", Refuses("compare", "@c.yaml", "--out", "@out"), Ordinal);
        Succeeds("compare", "@c.yaml", "--out", "@out", "--force", "--set", $"compare=[{Quadratic}]");
        Assert.Equal(
            ["mine", "polynomial-2"],
            Directory.GetDirectories(PathOf("out/models")).Select(Path.GetFileName).Order()
        );
    }

    [Theory]
    [InlineData(
        "compare:\n  - {degre: 2}",
        "line 3: unknown key 'compare[0].degre'. Did you mean 'compare[0].degree'?"
    )]
    [InlineData("compare: [linear]", "compare[0] is 'linear', but must be a group of model keys")]
    [InlineData("compare: [{name: a}, {name: a}]", "the name 'a'")]
    [InlineData("evaluation: {horizon: 500}", "(evaluation.horizon): Too little")]
    [InlineData("compare: [{latent: 0}, {observables: polynomial, degree: 900}]", "No candidate could be fitted")]
    public void A_bad_config_is_refused_before_any_fit(string text, string message)
    {
        Save(Runs(12));
        Save("data: {train: data.csv, trajectory: run}\n" + text, "c.yaml");
        Assert.Contains(message, Refuses("compare", "@c.yaml", "--out", "@out"), Ordinal);
        Assert.False(Directory.Exists(PathOf("out")));
    }

    [Theory]
    [InlineData("pendulum", "1 2 3 4 5 7 9 12 15 19")]
    [InlineData("burgers", "1 1/6 2/6 2/16 3/6 3/10 4/6")]
    public void The_default_polynomials_rise_to_a_few_hundred_observables(string system, string expected)
    {
        var models = DefaultCandidates
            .For(new(), new(Systems.Simulate(system, 15)))
            .Select(keys => keys.Over(new()))
            .Where(model => model.Observables == ObservableKind.Polynomial);
        Assert.Equal(
            expected,
            string.Join(' ', models.Select(model => $"{model.Degree}/{model.PodModes}".TrimEnd('/')))
        );
    }

    private Outcome Compare(string config) => Succeeds("compare", Save(config, "c.yaml"), "--out", "@out");

    private JsonNode Named(string name) => Models.Single(model => (string)model["name"]! == name);

    /// <summary>Cancels at a line of progress, as a user would with Ctrl-C.</summary>
    private sealed class CancelAt(string start, CancellationTokenSource source) : IProgress<WorkflowProgress>
    {
        public void Report(WorkflowProgress value)
        {
            if (value.Message.StartsWith(start, Ordinal))
                source.Cancel();
        }
    }
}
