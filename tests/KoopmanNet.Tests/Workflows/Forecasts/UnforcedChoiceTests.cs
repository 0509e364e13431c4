using KoopmanNet.Analysis;
using KoopmanNet.Data;
using KoopmanNet.Numerics;
using KoopmanNet.Workflows;
using static System.StringComparison;

namespace KoopmanNet.Tests.Workflows.Forecasts;

public sealed class UnforcedChoiceTests : InitFolder
{
    [Fact]
    public void Short_runs_of_the_pendulum_give_a_forecast_that_lasts_three_swings()
    {
        var model = InitAndTrain(Systems.Simulate("pendulum", 300)).Model;
        var truth = Systems.Simulate(Pendulum.Free with { Steps = 1000 }, 20, seed: 3);
        Assert.Equal(0, model.Delays);
        Assert.InRange(Evaluator.Score(model, truth, new() { Mode = EvaluationMode.Simulation }).Mse, 0, 1e-7);
    }

    [Fact]
    public void A_steep_law_gets_a_network_that_trains_and_is_picked_on_single_steps()
    {
        var result = InitAndTrain(Systems.Simulate(Recordings.Goodwin, 100, seed: 0), "training.steps=1000");

        Assert.Contains("The network trains on windows of 1 step", result.Summary, Ordinal);
        Assert.Contains("reencode_while_fitting: 1", result.Settings, Ordinal);
        Assert.Equal(1, result.Model.ReencodeEvery);
        // It is 7e-6, and moves with the processor's rounding.
        Assert.InRange(result.Test!.Mse, 0, 3e-5);
    }

    [Fact]
    public void Lorenz_stays_on_its_attractor()
    {
        var truth = Systems.Simulate("lorenz", 200);
        var model = InitAndTrain(truth).Model;
        var end = Mat.From(model.Predict(model.GetFirstState(), 100_000).States).RowRange(50_000, 50_000);
        var found = ChannelScales.Of(new([new(end.ToArray())])).Quantities;
        var wanted = ChannelScales.Of(truth).Quantities;
        Assert.All(found.Zip(wanted), pair => Assert.InRange(pair.First.Deviation / pair.Second.Deviation, 0.9, 1.1));
    }

    [Fact]
    public void A_monthly_series_with_a_trend_gets_the_delays_that_make_it_exact()
    {
        var months = Mat.Build(144, 1, (month, _) => Recordings.Season(month));
        Assert.Equal(5, InitAndTrain(new([new(months.ToArray())])).Model.Delays);
        double[][] rows = Succeeds("predict", "@run", "--from", "@data.csv", "--steps", "24").Rows;
        Assert.All(rows.Index(), row => Assert.Equal(Recordings.Season(144 + row.Index), row.Item[^1], 1e-6));
    }

    [Theory]
    [InlineData(100)]
    [InlineData(5000)]
    public void The_horizon_covers_a_period_and_the_growth_rate_is_right_at_any_sampling_rate(int hertz)
    {
        var result = InitAndTrain(Recordings.FadingRotation(hertz));
        Assert.InRange(result.Test!.MseByStep.Count, hertz, 1.2 * hertz);
        Assert.Equal(0, result.Model.Delays);
        var pair = result.Model.Spectrum.Eigenvalues.First(value => value.Frequency > 0);
        Assert.Equal(-0.1, pair.GrowthRate, 2e-3);
        Assert.Equal(1, pair.Frequency, 1e-3);
    }

    [Fact]
    public void A_single_sensor_gets_delays_and_a_measured_state_none()
    {
        var data = Systems.Simulate(Recordings.VanDerPol, 40, seed: 0);
        string[] network = ["model.observables=neural", "training.steps=0"];
        Assert.Equal(0, InitAndTrain(data, network).Model.Delays);
        Assert.InRange(InitAndTrain(Recordings.Sensor(data, 0), network).Model.Delays, 1, 20);
    }

    [Fact]
    public void A_channel_of_pure_noise_does_not_hide_the_errors_of_the_others()
    {
        var result = InitAndTrain(Cases.PressureBesidePendulum(100), "training.steps=20");
        Assert.Equal(0, result.Model.Delays);
        Assert.InRange(result.Test!.Fit[1], 99.9, 100);
    }

    [Fact]
    public void A_chaotic_map_is_not_taken_for_noise()
    {
        var rows = new double[1000, 1];
        rows[0, 0] = 0.3;
        for (int row = 1; row < 1000; row++)
            rows[row, 0] = 3.9 * rows[row - 1, 0] * (1 - rows[row - 1, 0]);
        var model = InitAndTrain(new([new(rows)])).Model;
        Assert.Equal(rows[10, 0], model.Predict([0.3], 10).States[9, 0], 1e-9);
    }

    [Fact]
    public void A_level_that_drifts_is_followed_far_from_the_training_range()
    {
        var data = Recordings.DriftingLoad(4000);
        var result = InitAndTrain(data, "training.steps=50");
        var test = new Trajectories([data[0].Slice(3650, 350, 1)]);
        var options = new EvaluationOptions { Horizon = 24 };
        double floor = Evaluator.Floor(result.Model, test, options).Mse;
        Assert.InRange(Evaluator.Score(result.Model, test, options).Mse, 0, floor / 3);
        Assert.Contains("level drifts", result.Summary, Ordinal);
        Assert.DoesNotContain(
            "outside",
            Succeeds("predict", "@run", "--from", "@data.csv", "--steps", "5").Error,
            Ordinal
        );
    }

    [Fact]
    public void A_comparison_leaves_room_for_the_delays_of_each_candidate()
    {
        var months = Mat.Build(144, 1, (month, _) => Recordings.Season(month));
        InitAndTrain(new([new(months.ToArray())]));
        var config = WorkflowConfig.Load(PathOf("config.yaml"), "training.steps=10", "training.threads=1");
        var comparison = Workflow.Compare(config);
        Assert.All(comparison.Candidates, candidate => Assert.NotEqual(CandidateStatus.Failed, candidate.Status));
        Assert.Contains("A linear model with delays wins", comparison.Summary, Ordinal);
    }

    [Fact]
    public void The_written_config_repeats_an_automatic_run()
    {
        var result = InitAndTrain(Systems.Simulate(Recordings.VanDerPol, 20, seed: 0), "training.steps=20");
        Assert.DoesNotContain(
            ": auto",
            result.Settings.Replace("rank: auto", "").Replace("bag_over: auto", ""),
            Ordinal
        );
        var again = Workflow.Train(WorkflowConfig.Load(PathOf("run/config.yaml")));
        Assert.Equal(result.Test!.Mse, again.Test!.Mse);
    }
}
