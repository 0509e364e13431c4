using KoopmanNet.Data;
using KoopmanNet.ML;
using KoopmanNet.Tests.Cli;
using KoopmanNet.Workflows;
using Microsoft.ML;
using Microsoft.ML.Data;
using static System.StringComparison;

namespace KoopmanNet.Tests.Prediction;

public sealed class ReencodingTests : ToolFolder
{
    private const string Lorenz = "data: {system: lorenz, trajectories: 60}\n";
    private const string Cubic = Lorenz + "model: {observables: polynomial, degree: 3}\n";
    private const string Auto = "evaluation: {reencode_every: auto}\n";

    private static readonly Trajectories Runs = Systems.Simulate("lorenz", 60);

    [Fact]
    public void What_is_scored_is_what_every_way_of_forecasting_gives()
    {
        var trained = Train(Cubic + "evaluation: {reencode_every: 1}", "run");
        var model = KoopmanModel.Load(PathOf("run/model.koopman"));
        double[] start = model.GetFirstState();
        var expected = model.WithReencoding(0).Predict(start, 50, new() { ReencodeEvery = 1 }).States;
        double[] rows = [.. expected.Cast<double>()];

        Assert.Equal(1, model.ReencodeEvery);
        Assert.Equal(expected, model.Predict(start, 50).States);
        double[] into = new double[rows.Length];
        model.PredictInto(start, into);
        Assert.Equal(rows, into);
        Assert.Equal(
            rows,
            model
                .PredictBatch(
                    new[,]
                    {
                        { start[0], start[1], start[2] },
                    },
                    50
                )
                .Cast<double>()
        );
        Assert.Equal(rows[^3..].Select(value => (float)value), MLForecast(model, start)[^3..]);
        Assert.Equal(trained.Test!.Mse, Evaluator.Score(model, Systems.Simulate("lorenz", 12, seed: 2)).Mse);
        Assert.Equal(Predicted("--reencode-every", "1"), Predicted());
        Assert.NotEqual(Predicted("--reencode-every", "0"), Predicted());
        Assert.NotEqual(expected, model.Predict(start, 50, new() { ReencodeEvery = 0 }).States);

        string Predicted(params string[] flags) => Succeeds(["predict", "@run", "--steps", "50", .. flags]).Out;
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public void An_index_is_reached_by_whole_stretches_and_then_a_power(int delays)
    {
        var linear = Edmd.Fit(Runs, new PolynomialOptions { Degree = 2 }, new() { Delays = delays, Ridge = 1e-6 });
        var model = linear.WithReencoding(4);
        double[] start = model.GetFirstState();
        double[] stepped = [.. model.Predict(start, 12).States.Cast<double>()];
        double[] afterEight = stepped[(3 * (7 - delays))..24];

        double[] steps = [10.5, 12, -1.5, 3];
        double[] at = [.. model.Predict(start, [.. steps.Select(step => step * model.Dt)]).States.Cast<double>()];
        double[] expected = [.. ByPower(afterEight, 2.5), .. stepped[33..], .. ByPower(start, -1.5), .. stepped[6..9]];
        Assert.All(expected.Zip(at), pair => Assert.Equal(pair.First, pair.Second, 1e-7 * (1 + Math.Abs(pair.First))));

        double[] row = new double[3];
        model.PredictAt(start, 10.5 * model.Dt, row);
        Assert.Equal(at[..3], row);

        double[] ByPower(double[] state, double count) =>
            [.. linear.Predict(state, [count * model.Dt]).States.Cast<double>()];
    }

    [Fact]
    public void Auto_rescues_a_polynomial_and_the_written_config_repeats_the_run()
    {
        var never = Train(Cubic, "never");
        var auto = Train(Cubic + Auto, "auto");
        Assert.Equal(1, auto.Model.ReencodeEvery);
        Assert.True(auto.Test!.Mse < 1e-5 * never.Test!.Mse);
        Assert.Contains("Forecasts re-encode every step", auto.Summary, Ordinal);

        Train(auto.Settings, "again");
        Assert.Contains("reencode_every: 1", auto.Settings, Ordinal);
        Assert.Equal(File.ReadAllBytes(PathOf("auto/model.koopman")), File.ReadAllBytes(PathOf("again/model.koopman")));
        Workflow.Train(WorkflowConfig.Parse(Cubic + Auto), new() { Folder = PathOf("auto"), Resume = true });
    }

    [Fact]
    public void A_dictionary_that_closes_stays_linear()
    {
        string config =
            "data: {system: slow-manifold, trajectories: 50}\nmodel: {observables: polynomial, degree: 2}\n";
        Assert.Equal(0, Workflow.Train(WorkflowConfig.Parse(config + Auto)).Model.ReencodeEvery);
    }

    [Fact]
    public void A_network_re_encodes_though_its_runs_are_no_longer_than_its_horizon()
    {
        string config = "data: {system: pendulum, trajectories: 100}\ntraining: {steps: 100, threads: 1}\n";
        Assert.InRange(Workflow.Train(WorkflowConfig.Parse(config + Auto)).Model.ReencodeEvery, 1, 50);
    }

    [Fact]
    public void Each_candidate_of_a_comparison_gets_its_own()
    {
        string candidates = "compare: [{observables: linear}, {observables: polynomial, degree: 3}]";
        var options = new WorkflowOptions { Folder = PathOf("all"), Report = false };
        Workflow.Compare(WorkflowConfig.Parse(Lorenz + Auto + candidates), options);
        Assert.Equal(0, KoopmanModel.Load(PathOf("all/models/linear/model.koopman")).ReencodeEvery);
        Assert.Equal(1, KoopmanModel.Load(PathOf("all/models/polynomial-3/model.koopman")).ReencodeEvery);
    }

    private static float[] MLForecast(KoopmanModel model, double[] start)
    {
        var ml = new MLContext();
        var data = ml.Data.LoadFromEnumerable([new Row(start)]);
        var step = ml.Transforms.Koopman(model, new() { Steps = 50, StateColumn = nameof(Row.State) });
        return step.Fit(data).Transform(data).GetColumn<float[]>("Forecast").Single();
    }

    private TrainResult Train(string config, string folder) =>
        Workflow.Train(WorkflowConfig.Parse(config), new() { Folder = PathOf(folder), Report = false });

    private sealed record Row([property: VectorType(3)] double[] State);
}
