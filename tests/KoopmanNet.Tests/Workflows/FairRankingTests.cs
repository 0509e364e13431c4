using KoopmanNet.Workflows;
using static System.StringComparison;
using static KoopmanNet.Tests.Planted;

namespace KoopmanNet.Tests.Workflows;

public sealed class FairRankingTests
{
    private const string Polynomials =
        "compare: [{observables: polynomial, degree: 1}, {observables: polynomial, degree: 3}]";

    [Fact]
    public void A_noisy_pressure_in_pascals_does_not_hide_a_position_in_metres()
    {
        var result = Compare(Polynomials, Cases.PressureBesidePendulum(200));
        var (cubic, affine) = (result.Candidates[0], result.Candidates[1]);

        Assert.Equal("polynomial-3", cubic.Name);
        Assert.Same(cubic, result.SmallestClose);
        Assert.True(affine.Validation!.Rmse[1] > 5 * cubic.Validation!.Rmse[1]);
        // The mse is still in the data's units, and so is that of the pressure's noise for both.
        Assert.Equal(30 * 30 / 3.0, cubic.Validation.Mse, 25.0);
        Assert.Equal(1, affine.Validation.Mse / cubic.Validation.Mse, 0.01);
        Assert.Contains("validation NMSE", result.Summary, Ordinal);

        var inMegabars = Compare(Polynomials, Cases.PressureBesidePendulum(200, pascal: 1e-11));
        Assert.Equal(cubic.Nmse, inMegabars.Best!.Nmse, 1e-8);
    }

    [Fact]
    public void An_unstable_plant_under_feedback_needs_no_network()
    {
        const string Config = "compare: [{observables: linear}, {latent: 2, stable: true}]\ntraining: {steps: 30}";
        var result = Compare(Config, Cases.UnstableUnderFeedback(2000));

        var linear = result.Candidates.Single(candidate => candidate.Name == "linear");
        linear.Model!.Has(1.2, 5e-4);
        Assert.Contains("The linear model suffices", result.Verdict, Ordinal);
        Assert.DoesNotContain("network is worth it", result.Verdict, Ordinal);
    }

    [Fact]
    public void A_network_that_is_only_less_bad_is_not_said_to_be_worth_it()
    {
        // A small network that is hardly trained follows Lorenz badly, and a heavy ridge does not even hold its mean.
        const string Config = """
            data: {system: lorenz, trajectories: 30}
            compare: [{observables: linear, ridge: 1e9}, {latent: 3}]
            training: {steps: 200}
            """;
        var result = Workflow.Compare(WorkflowConfig.Parse(Config));
        Assert.Contains("only less bad", result.Verdict, Ordinal);
        Assert.Contains("Even the best is poor", result.Verdict, Ordinal);
    }

    [Theory]
    [InlineData(0.97, 0, true)]
    [InlineData(0.97, 0.01, true)]
    [InlineData(0.999, 0.01, false)]
    public void An_oscillation_that_dies_out_before_the_held_out_tail_is_warned_of(
        double radius,
        double noise,
        bool warns
    )
    {
        var data = Runs(Rotation(radius, 0.3), runs: 1, rows: 600, noise: noise);
        var trained = Train("model: {observables: linear}", data);
        var compared = Compare("compare: [{observables: linear}]", data);
        Assert.Equal(warns, trained.Warnings.Any(SaysStill));
        Assert.Equal(warns, compared.Warnings.Any(SaysStill));

        static bool SaysStill(string warning) => warning.StartsWith("The test data hardly moves", Ordinal);
    }

    [Fact]
    public void A_steady_drift_counts_as_motion()
    {
        var ramp = Sampled(Enumerable.Range(0, 5000).Select(k => (double)k), t => [t, 1 - t]);
        var result = Train("model: {observables: linear}\ndata: {split: [0.98, 0.01, 0.01]}", ramp);
        Assert.DoesNotContain(result.Warnings, warning => warning.Contains("hardly moves", Ordinal));
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(1e9, true)]
    public void Train_says_when_the_model_loses_to_the_floor(double ridge, bool loses)
    {
        var result = Train($"model: {{observables: linear, ridge: {ridge}}}", Runs(Rotation(1, 0.005), 20, 51));
        Assert.Equal(loses, result.Warnings.Any(warning => warning.Contains("no better than repeating", Ordinal)));
        Assert.Equal(loses, result.Summary.Contains("Forecasts never clearly beat the floor", Ordinal));
    }

    private static ComparisonResult Compare(string config, Trajectories data) =>
        Workflow.Compare(WorkflowConfig.Parse(config), new() { Train = data });

    private static TrainResult Train(string config, Trajectories data) =>
        Workflow.Train(WorkflowConfig.Parse(config), new() { Train = data });
}
