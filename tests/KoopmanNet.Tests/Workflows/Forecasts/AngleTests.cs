using KoopmanNet.Numerics;
using KoopmanNet.Onnx;
using KoopmanNet.Tests.Onnx;
using KoopmanNet.Workflows;
using KoopmanNet.Workflows.Reliability;
using static System.StringComparison;

namespace KoopmanNet.Tests.Workflows.Forecasts;

public sealed class AngleTests : InitFolder
{
    // From 350 at a rate of 5, ten steps turn by 5 · (1 − 0.99¹⁰) / (1 − 0.99).
    private static readonly double AfterTenSteps = 350 + (500 * (1 - Math.Pow(0.99, 10))) - 360;

    [Theory]
    [InlineData(0)]
    [InlineData(-180)]
    public void A_heading_is_found_and_forecast_across_its_wrap(double lowest)
    {
        var result = InitAndTrain(Recordings.Headings(30, lowest));
        var model = KoopmanModel.Load(PathOf("run/model.koopman"));
        Assert.Equal(AfterTenSteps, model.Predict([350, 5], 10).States[9, 0], 1e-8);
        Assert.Equal(AfterTenSteps, model.Predict([-10, 5], [10.0]).States[0, 0], 1e-8);
        var far = model.Predict([350, 8], 300).States;
        Assert.All(Enumerable.Range(0, 300), step => Assert.InRange(far[step, 0], lowest, lowest + 360));
        Assert.InRange(result.Test!.Mse, 0, 1e-18);
        Assert.All(model.Spectrum.Residuals(Recordings.Headings(5, lowest)), residual =>
            Assert.InRange(residual, 0, 1e-12)
        );
    }

    [Fact]
    public void Delays_are_unwrapped_and_exports_wrap_as_the_model_does()
    {
        string config = "model: {observables: linear, delays: 1, angles: {x0: 360}}\nevaluation: {reencode_every: 3}";
        var model = Workflow
            .Train(WorkflowConfig.Parse(config), new() { Train = Recordings.Sensor(Recordings.Headings(30), 0) })
            .Model;
        double[] start = [357, 2];
        double[] forecast = [.. model.Predict(start, 200).States.Cast<double>()];
        Assert.Equal((2 + (495 * (1 - Math.Pow(0.99, 200)))) % 360, forecast[^1], 1e-6);

        var options = new OnnxOptions { Precision = ExportPrecision.Float64 };
        using var runner = new OnnxRunner(model, options);
        double[] exported = runner.Forecast(Mat.Row(start), [], steps: 200);
        Assert.All(forecast.Zip(exported), pair => Assert.Equal(pair.First, pair.Second, 1e-7));
    }

    [Fact]
    public void Scores_take_the_short_way_round()
    {
        var model = InitAndTrain(Recordings.Headings(30)).Model;
        // At rest at 359, the model misses a measurement of 1 by 2.
        var rows = new double[,]
        {
            { 359, 0 },
            { 1, 0 },
        };
        var data = new Trajectories([new(rows)], 1, new() { States = ["heading", "rate"] });
        Assert.Equal(2, Evaluator.Score(model, data).Rmse[0], 1e-9);
        Assert.Equal(2, Evaluator.Floor(model, data, new()).Rmse[0], 1e-9);
    }

    [Fact]
    public void A_wrap_that_the_config_does_not_name_is_warned_of()
    {
        var options = new WorkflowOptions { Train = Recordings.Headings(30) };
        var warnings = Workflow.Train(WorkflowConfig.Parse("model: {observables: linear}"), options).Warnings;
        Assert.Contains(warnings, warning => warning.Contains("Set model.angles: {heading: 360}", Ordinal));

        var unknown = WorkflowConfig.Parse("model: {observables: linear, angles: {yaw: 360}}");
        string refusal = Assert.Throws<KoopmanException>(() => Workflow.Train(unknown, options)).Message;
        Assert.Contains("'yaw' is not one of the states", refusal, Ordinal);
    }

    [Fact]
    public void A_switch_between_two_levels_is_no_angle()
    {
        var levels = Mat.Build(100, 1, (row, _) => (row / 10 % 2 * 250) + (0.1 * (row % 3)));
        Assert.Empty(WrapDetection.Find(new([new(levels.ToArray())])));
    }
}
