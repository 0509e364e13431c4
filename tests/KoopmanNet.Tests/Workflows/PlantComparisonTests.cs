using KoopmanNet.Tests.Cli;
using KoopmanNet.Workflows;
using static System.StringComparison;

namespace KoopmanNet.Tests.Workflows;

public sealed class PlantComparisonTests : ToolFolder
{
    private const string Simulation = "evaluation: {mode: simulation}\ntraining: {steps: 2}\n";

    [Fact]
    public void A_bilinear_plant_is_found_among_the_default_candidates()
    {
        var result = Compare(Simulation + "model: {latent: 2, features: 5}", Cases.Bilinear(300, gain: -0.3));

        Assert.Equal("polynomial-1-bilinear", result.SmallestClose!.Name);
        Assert.InRange(result.SmallestClose.Test!.Mse, 0, 1e-24);
        Assert.Contains("A bilinear model on fixed observables wins", result.Verdict, Ordinal);
        Assert.Contains(result.Candidates, candidate => candidate.Observables == ObservableKind.Subspace);
        Assert.All(result.Candidates, candidate => Assert.Null(candidate.Error));

        result.WriteReport(PathOf("page"));
        Assert.Matches(@"K and its eigenvalues hold at valve = 0\.[45]", File.ReadAllText(PathOf("page/report.html")));
    }

    [Fact]
    public void Without_the_keys_for_plants_every_candidate_has_the_plain_form()
    {
        var result = Compare("training: {steps: 2}\nmodel: {features: 5}", Cases.Bilinear(300, gain: -0.3));
        Assert.All(result.Candidates, candidate =>
        {
            Assert.NotEqual(ObservableKind.Subspace, candidate.Observables);
            Assert.Equal(InputEffect.Linear, candidate.Model!.InputEffect);
        });
    }

    [Fact]
    public void Past_inputs_and_feedthrough_reach_every_kind_and_a_neural_effect_only_the_network()
    {
        const string Model =
            "model: {delays: 1, input_delays: 1, feedthrough: true, input_effect: neural, latent: 2, features: 5}";
        var result = Compare(Simulation + Model, Cases.HalfMeasured(1, 120));

        Assert.Equal(6, result.Candidates.DistinctBy(candidate => candidate.Observables).Count());
        Assert.All(result.Candidates, candidate =>
        {
            Assert.Null(candidate.Error);
            Assert.Equal(
                (1, 1, true),
                (candidate.Model!.Delays, candidate.Model.InputDelays, candidate.Model.Feedthrough)
            );
            Assert.Equal(
                candidate.Observables == ObservableKind.Neural,
                candidate.Model.InputEffect == InputEffect.Neural
            );
        });
    }

    [Fact]
    public void The_subspace_fit_wins_on_a_noisy_plant_whose_state_is_not_measured()
    {
        const string Candidates = """
            compare:
              - {observables: linear, delays: 1, input_delays: 1}
              - {observables: subspace, latent: 2, delays: 10, input_delays: 10}
            """;
        var result = Compare(Simulation + Candidates, Cases.HalfMeasured(1, 3000, noise: 0.3));

        Assert.Contains("The linear state-space model wins", result.Verdict, Ordinal);
        Assert.Equal(0.3, result.Best!.Test!.Rmse[0], 0.03);
        Assert.All(result.Candidates, candidate => Assert.Equal(300 - 11, candidate.Test!.MseByStep.Count));
    }

    [Fact]
    public void A_simulation_must_beat_the_training_mean_where_that_is_better_than_its_first_state()
    {
        var train = Cases.Bilinear(500, gain: 0);
        var validation = Cases.Bilinear(200, gain: 0, seed: 1);
        var config = WorkflowConfig.Parse(Simulation + "compare: [{observables: linear, ridge: 30}]");
        var result = Workflow.Compare(config, new() { Train = train, Validation = validation });

        double mean = train[0].GetStates().Cast<double>().Average();
        double expected = validation[0].GetStates().Cast<double>().Skip(1).Average(x => (x - mean) * (x - mean));
        Assert.Equal(expected, result.Floor.Mse, 1e-12);
        Assert.Contains("No candidate beats holding the training mean", result.Verdict, Ordinal);
    }

    private static ComparisonResult Compare(string config, Trajectories data, string? folder = null) =>
        Workflow.Compare(WorkflowConfig.Parse(config), new() { Train = data, Folder = folder });
}
