using KoopmanNet.Numerics;
using KoopmanNet.Tests.Cli;
using KoopmanNet.Tests.Fitting;
using KoopmanNet.Tests.Workflows;
using KoopmanNet.Workflows;
using KoopmanNet.Workflows.Automatic;
using static System.StringComparison;

namespace KoopmanNet.Tests.Plants;

/// <summary>Plants from `init` and `train` alone. Where a network is tried, its training is cut short.</summary>
public sealed class AutomaticPlantTests : ToolFolder
{
    private const string FewSteps = "training.steps=20";

    [Theory]
    [InlineData(5)]
    [InlineData(11)]
    public void A_dead_time_is_found_and_the_model_is_exact(int deadTime)
    {
        var plant = PlantRuns.FirstOrder(pole: 0.9, deadTime);
        var (model, summary) = InitAndTrain(plant.Runs(runs: 1, rows: 600));

        Assert.Equal(deadTime, model.InputDelays);
        Assert.Equal(0, model.Delays);
        Assert.False(model.Feedthrough);
        Assert.InRange(model.SimulationError(plant), 0, 1e-9);
        Assert.Contains($"a dead time of about {deadTime} steps", summary, Ordinal);
    }

    [Fact]
    public void Feedthrough_is_found_where_the_plant_has_it()
    {
        var plant = PlantRuns.FirstOrder(pole: 0.7, feedthrough: 2);
        var (model, _) = InitAndTrain(plant.Runs(runs: 1, rows: 300));

        Assert.True(model.Feedthrough);
        Assert.InRange(model.SimulationError(plant), 0, 1e-9);
    }

    [Fact]
    public void An_input_that_multiplies_the_state_gives_a_bilinear_model()
    {
        var plant = PlantRuns.Scalar((x, u) => (0.95 + (0.3 * u)) * x);
        var runs = Enumerable
            .Range(0, 30)
            .Select(seed =>
            {
                var inputs = Planted.Normal(30, 1, seed).Times(0.5);
                return new Trajectory(
                    plant(inputs).Times(seed % 2 == 0 ? 1 : -0.5).ToArray(),
                    inputs: inputs.ToArray()
                );
            });
        var (model, _) = InitAndTrain(new(runs));

        Assert.Equal(InputEffect.Bilinear, model.InputEffect);
        var forecast = model.Predict([-0.8], 3, new() { Inputs = Planted.Column(1, 1, 1) });
        Planted.Close(Planted.Column(-1, -1.25, -1.5625), forecast.States, 1e-10);
    }

    [Fact]
    public void An_unstable_plant_under_feedback_gets_its_linear_model_and_a_reason()
    {
        var (model, summary) = InitAndTrain(Cases.UnstableUnderFeedback(1000), FewSteps);

        Assert.Equal(ObservableKind.Subspace, model.Observables);
        model.Has(1.2, 2e-3);
        Assert.Contains("unstable without its controller", summary, Ordinal);
    }

    [Fact]
    public void A_noisy_linear_plant_gets_no_network_and_no_more_states_than_it_has()
    {
        var (model, _) = InitAndTrain(Cases.HalfMeasured(runs: 1, rows: 3500, noise: 0.2), FewSteps);

        Assert.Equal(ObservableKind.Subspace, model.Observables);
        Assert.Equal(2, model.Latent);
        Assert.Equal(0.2, (double)JsonFile("run/metrics.json")["test"]!["rmse"]![0]!, 0.02);
    }

    [Fact]
    public void A_free_axis_is_found_to_integrate()
    {
        var (model, summary) = InitAndTrain(
            SubspaceTests.FreeAxis.Runs(runs: 1, rows: 1500, noise: 0.05),
            "model.observables=subspace"
        );

        Assert.Contains("integrators: [y]", summary, Ordinal);
        SubspaceTests.AssertShiftsWithItsStart(model, tolerance: 1e-6);
    }

    [Fact]
    public void The_warm_up_bounds_the_delays_and_a_given_key_stands()
    {
        var data = Cases.HalfMeasured(runs: 1, rows: 800, noise: 0.3);
        var (model, _) = InitAndTrain(
            data,
            "evaluation.warm_up=3",
            "model.feedthrough=true",
            "model.observables=subspace"
        );

        Assert.InRange(Math.Max(model.Delays, model.InputDelays), 1, 2);
        Assert.True(model.Feedthrough);
    }

    [Fact]
    public void The_written_config_repeats_the_run_without_choosing()
    {
        var (model, _) = InitAndTrain(
            Cases.HalfMeasured(runs: 1, rows: 400, noise: 0.1),
            "model.observables=neural",
            FewSteps
        );
        string again = Succeeds("train", "@run/config.yaml", "--out", "@again").Out;

        Assert.DoesNotContain("Chose", again, Ordinal);
        Assert.Equal(model.Values(), KoopmanModel.Load(PathOf("again/model.koopman")).Values());
    }

    [Fact]
    public void A_program_gets_the_same_choices_and_the_test_data_has_no_say()
    {
        var config = WorkflowConfig.Parse(
            """
            model: {observables: subspace, latent: auto, delays: auto, input_delays: auto, feedthrough: auto}
            evaluation: {mode: simulation, warm_up: 20}
            """
        );
        var train = PlantRuns.FirstOrder(pole: 0.9, deadTime: 3).Runs(runs: 1, rows: 500);
        var otherPlant = PlantRuns.FirstOrder(pole: 0.2, deadTime: 9, feedthrough: 1).Runs(runs: 1, rows: 500);

        var result = Workflow.Train(config, new() { Train = train, Test = otherPlant });

        Assert.Equal("Chose latent: 4, delays: 0, input_delays: 3, feedthrough: false.", result.Choices[0]);
    }

    [Fact]
    public void A_simulation_re_encodes_where_that_makes_it_exact()
    {
        // The square's own step needs x⁴ and x u, which quadratics lack. Only the step of x is exact.
        var plant = PlantRuns.Scalar((x, u) => (0.5 * x) - (0.1 * x * x) + (0.3 * u));
        var (model, summary) = InitAndTrain(
            plant.Runs(runs: 1, rows: 600),
            "model={observables: polynomial, degree: 2}"
        );

        Assert.Equal(1, model.ReencodeEvery);
        Assert.InRange(model.SimulationError(plant), 0, 1e-9);
        Assert.Contains("Simulations re-encode every step", summary, Ordinal);
    }

    [Fact]
    public void A_simulation_that_gains_nothing_from_it_never_re_encodes()
    {
        var data = Cases.HalfMeasured(runs: 1, rows: 3500, noise: 0.2);
        var (model, summary) = InitAndTrain(data, "model.observables=subspace");

        Assert.Equal(0, model.ReencodeEvery);
        Assert.Contains("Simulations never re-encode", summary, Ordinal);
    }

    [Theory]
    [InlineData(0.1, false)]
    [InlineData(0.45, true)]
    public void A_bilinear_model_is_fragile_if_slightly_stronger_inputs_make_it_unstable(double gain, bool isFragile)
    {
        // Under the square wave of ±1 the pole is at most 0.5 + gain, and under ±1.5 it is 0.5 + 1.5 gain.
        var inputs = Mat.Build(200, 1, (row, _) => row / 25 % 2 == 0 ? 1.0 : -1);
        var states = PlantRuns.Scalar((x, u) => ((0.5 + (gain * u)) * x) + 1)(inputs);
        var data = new Trajectories([new(states.ToArray(), inputs: inputs.ToArray())]);
        var model = PlantRuns.Fit("affine", data, new() { InputEffect = InputEffect.Bilinear });

        Assert.Equal(isFragile, StrongerInputs.RunAwayWith(model, data));
    }

    private (KoopmanModel Model, string Summary) InitAndTrain(Trajectories data, params string[] settings)
    {
        var rows = data.SelectMany(
            (run, number) =>
                Enumerable.Range(0, run.Length).Select(row => new[] { number, row, run.U[row, 0], run.X[row, 0] })
        );
        File.WriteAllText(PathOf("plant.csv"), Csv("run,t,u,y", rows));
        Succeeds("init", "@plant.csv", "--set", "data.inputs=[u]", "--out", "@plant.yaml");
        var flags = settings.SelectMany(setting => new[] { "--set", setting });
        string summary = Succeeds(["train", "@plant.yaml", "--out", "@run", .. flags]).Out;
        return (KoopmanModel.Load(PathOf("run/model.koopman")), summary);
    }
}
