using System.Globalization;
using System.Text.RegularExpressions;
using KoopmanNet.Analysis;
using KoopmanNet.Data;
using KoopmanNet.Tests.Cli;
using KoopmanNet.Workflows;
using static System.StringComparison;
using static KoopmanNet.Tests.Planted;

namespace KoopmanNet.Tests.Workflows.Forecasts;

public sealed class TrustTests : ToolFolder
{
    private const string Linear = "model: {observables: linear}";

    private static readonly Trajectories VanDerPol = Systems.Simulate(Recordings.VanDerPol, 40, seed: 0);

    [Theory]
    [InlineData(0.95, 1.960)]
    [InlineData(0.8, 1.282)]
    public void Bands_have_the_width_of_the_noise_and_hold_their_share_of_new_data(double level, double deviations)
    {
        // A rotation carries the noise of its start along, and that of the measurement comes on top.
        const double Noise = 0.1;
        var rotation = Rotation(1, 0.3);
        var data = Runs(rotation, 800, 30, noise: Noise);
        var model = ForecastBands.Add(Model(rotation), new(data.Take(400)), level);

        var forecast = model.Predict([1, 0], 29, new() { Bands = true });
        double halfWidth = forecast.Upper![28, 0] - forecast.States[28, 0];
        // The widths never fall with the lead time, which makes the last a little wide.
        Assert.InRange(halfWidth / (deviations * Noise * Math.Sqrt(2)), 1, 1.15);
        Assert.InRange(ForecastBands.Coverage(model, new(data.Skip(400))), level - 0.01, level + 0.05);
    }

    [Fact]
    public void Predict_gives_the_bands_that_train_measured_and_none_beyond_them()
    {
        var result = Train(Linear, Runs(Rotation(0.99, 0.3), 400, 30, noise: 0.05));
        Assert.InRange(result.BandCoverage!.Value, 0.92, 1);
        Assert.Matches(@"The 95% bands of predict --bands reach 29 steps ahead, and hold 9\d% of", result.Summary);
        Assert.Equal(result.BandCoverage, (double)JsonFile("run/metrics.json")["bands"]!["test_coverage"]!);

        var outcome = Succeeds("predict", "@run", "--steps", "30", "--bands");
        Assert.Equal("t,x0,x1,x0_lower,x0_upper,x1_lower,x1_upper", outcome.Lines[0]);
        Assert.InRange(outcome.Rows[28][4] - outcome.Rows[28][1], 0.08, 0.25);
        Assert.Equal(double.PositiveInfinity, outcome.Rows[29][4]);
        Assert.Contains("steps 1 to 29 only", outcome.Error, Ordinal);
        Assert.Contains(
            "do not hold",
            Refuses("predict", "@run", "--steps", "3", "--bands", "--reencode-every", "2"),
            Ordinal
        );
    }

    [Fact]
    public void Bands_need_enough_held_out_forecasts()
    {
        Assert.Null(Train(Linear, Runs(R, 1, 100)).Model.BandLevel);
        Assert.Contains("no forecast bands", Refuses("predict", "@run", "--steps", "3", "--bands"), Ordinal);
    }

    [Fact]
    public void Bands_that_miss_the_test_data_are_warned_of()
    {
        var options = new WorkflowOptions
        {
            Train = Runs(R, 20, 30, noise: 0.001),
            Validation = Runs(R, 30, 30, noise: 0.001),
            Test = Runs(R, 30, 30, noise: 0.1),
        };
        var result = Workflow.Train(
            WorkflowConfig.Parse(Linear),
            options with
            {
                Folder = PathOf("run"),
                Report = false,
            }
        );
        Assert.Contains("bands are too narrow", result.Summary, Ordinal);
        Assert.Contains("bands are too narrow", Succeeds("predict", "@run", "--steps", "3", "--bands").Error, Ordinal);
    }

    [Theory]
    [InlineData(1, 0.5, null)]
    [InlineData(0, 4, "'omega' is 4, and ran from")]
    [InlineData(2.9, 1.9, "no row is near them all")]
    public void A_start_outside_the_training_data_is_warned_of(double theta, double omega, string? warning)
    {
        Train(Linear, Systems.Simulate("pendulum", 300));
        File.WriteAllText(
            PathOf("start.csv"),
            Csv(
                "t,theta,omega",
                [
                    [0, theta, omega],
                ]
            )
        );
        string said = Succeeds("predict", "@run", "--from", "@start.csv", "--steps", "1").Error;
        Assert.Equal(warning is not null, said.Contains("outside the training data", Ordinal));
        Assert.Contains(warning ?? "", said, Ordinal);
    }

    [Fact]
    public void An_input_outside_the_training_data_is_warned_of_if_it_is_used()
    {
        var model = Train(Linear, Systems.Simulate("forced-pendulum", 30)).Model;
        var options = new ForecastOptions { Inputs = Column(0.5, -0.9, 3) };
        Assert.DoesNotContain("outside the training", Warnings(steps: 2), Ordinal);
        Assert.Contains("The input of step 3 lies outside the training data: 'torque' is 3", Warnings(3), Ordinal);

        string Warnings(int steps) => string.Join(' ', model.Predict(model.GetFirstState(), steps, options).Warnings);
    }

    [Fact]
    public void A_network_with_delays_bears_noise_in_its_start()
    {
        const string Network = "model: {delays: 2}\ntraining: {steps: 200, threads: 1";
        Assert.InRange(Gain(Train(Network + "}", VanDerPol).Model), 0, 50);
        Assert.InRange(Gain(Train(Network + ", start_noise: 0}", VanDerPol).Model), 500, double.PositiveInfinity);
    }

    [Fact]
    public void A_fragile_classical_fit_is_warned_of_with_a_ridge_that_cures_it()
    {
        const string Delayed = "model: {observables: linear, delays: 3";
        var fragile = Train(Delayed + "}", VanDerPol);
        string warning = Assert.Single(fragile.Warnings, warning => warning.Contains("fragile", Ordinal));
        Assert.True(Gain(fragile.Model) > 1000);

        double ridge = double.Parse(
            Regex.Match(warning, @"model.ridge: (\S+),").Groups[1].Value,
            CultureInfo.InvariantCulture
        );
        var cured = Train(Delayed + $", ridge: {ridge.ToString(CultureInfo.InvariantCulture)}}}", VanDerPol);
        Assert.InRange(Gain(cured.Model), 0, 100);
        Assert.DoesNotContain(cured.Warnings, warning => warning.Contains("fragile", Ordinal));
    }

    [Fact]
    public void No_change_of_units_alters_the_step_or_the_trial_that_is_chosen()
    {
        const string Network = "training: {steps: 120, threads: 1, batch_size: 32}";
        const string Sweep = "model: {observables: polynomial}\nsweep: {parameters: {model.degree: [1, 2, 3, 4]}}";
        // Powers of two change no digit of the scaled data.
        double[] pascals = [1, Math.Pow(2, -30)];
        var options = pascals.Select(pascal => new WorkflowOptions
        {
            Train = Cases.PressureBesidePendulum(60, pascal),
        });
        Assert.Single(
            options.Select(data => Workflow.Train(WorkflowConfig.Parse(Network), data).Training!.BestStep).Distinct()
        );
        Assert.Single(
            options.Select(data => Workflow.Sweep(WorkflowConfig.Parse(Sweep), data).Best!.Model.Latent).Distinct()
        );
    }

    private static double Gain(KoopmanModel model) =>
        StartSensitivity.Of(model, VanDerPol.Grid.Runs, ChannelScales.Of(VanDerPol));

    private TrainResult Train(string config, Trajectories data) =>
        Workflow.Train(
            WorkflowConfig.Parse(config),
            new()
            {
                Train = data,
                Folder = PathOf("run"),
                Report = false,
                Force = true,
            }
        );
}
