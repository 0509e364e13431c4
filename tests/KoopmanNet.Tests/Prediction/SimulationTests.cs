using KoopmanNet.Analysis;
using KoopmanNet.Numerics;
using static KoopmanNet.Tests.Planted;

namespace KoopmanNet.Tests.Prediction;

public sealed class SimulationTests
{
    private static readonly EvaluationOptions Simulation = new() { Mode = EvaluationMode.Simulation };

    [Fact]
    public void A_simulation_sees_its_warm_up_and_scores_every_later_row()
    {
        // From row 1 the model says 4, 2, 1 in the first run, and 1 in the second. The third ends in the warm-up.
        var model = Model(Column(0.5));
        var data = new Trajectories([new(Column(99, 8, 5, 2, 3)), new(Column(99, 2, 2)), new(Column(99, 99))]);
        var scores = Evaluator.Score(model, data, Simulation with { WarmUp = 2 });
        Assert.Equal(1.5, scores.Mse);
        Assert.Equal([1, 0, 4], scores.MseByStep);
        Assert.Equal([Math.Sqrt(1.5)], scores.Rmse);
        Assert.Equal(0, scores.Fit[0], 1e-13);
        Assert.Equal(2, scores.Windows);
        Assert.Contains("1 of 3", Assert.Single(scores.Warnings));
        Assert.Equal(17.5, Evaluator.Floor(model, data, Simulation with { WarmUp = 2 }).Mse);
    }

    [Theory]
    [InlineData(EvaluationMode.Simulation, 0)]
    [InlineData(EvaluationMode.Simulation, 7)]
    [InlineData(EvaluationMode.Trajectories, 0)]
    [InlineData(EvaluationMode.Trajectories, 7)]
    public void The_scores_of_each_channel_are_those_of_the_windows_forecasts(EvaluationMode mode, int reencodeEvery)
    {
        var model = PlantedPlants.Random(new(2, 2, 1, 3, Feedthrough: true), InputEffect.Neural);
        // Runs of one length are simulated side by side: here in groups of 8, 3 and 6, and the rest one by one.
        int[] lengths = [.. Enumerable.Repeat(48, 11), 30, 201, 201, .. Enumerable.Repeat(93, 6)];
        var data = new Trajectories(lengths.Select(Run), model.Dt);
        var options = new EvaluationOptions
        {
            Mode = mode,
            WarmUp = 6,
            Horizon = 20,
            ReencodeEvery = reencodeEvery,
        };
        var scores = Evaluator.Score(model, data, options);

        ScoredWindow[] windows = [.. ScoredWindow.Of(model, data, options)];
        var truth = windows.Select(window => window.Truth).Aggregate((a, b) => a.Above(b));
        var forecast = windows
            .Select(window => Mat.From(window.Forecast(model).States))
            .Aggregate((a, b) => a.Above(b));
        Assert.Equal(5, windows[0].Start);
        for (int channel = 0; channel < 2; channel++)
        {
            double error = forecast.Minus(truth).ColRange(channel, 1).Norm();
            double[] values = truth.ColRange(channel, 1).Copy().Data;
            double mean = values.Average();
            double spread = Math.Sqrt(values.Sum(value => (value - mean) * (value - mean)));
            Assert.Equal(error / Math.Sqrt(truth.Rows), scores.Rmse[channel], 1e-12);
            Assert.Equal(100 * (1 - (error / spread)), scores.Fit[channel], 1e-10);
        }

        static Trajectory Run(int rows, int i) =>
            new(Normal(rows, 2, i).ToArray(), inputs: Normal(rows, 2, 100 + i).ToArray());
    }

    [Fact]
    public void A_large_mean_costs_the_fit_no_digits_and_a_constant_has_none()
    {
        var rows = Mat.Build(101, 2, (i, j) => j == 0 ? 1e9 + (i % 2) : 0.1);
        var scores = Evaluator.Score(Model(Mat.Identity(2).ToArray()), One(rows.ToArray()), Simulation);
        Assert.Equal(100 * (1 - Math.Sqrt(2)), scores.Fit[0], 1e-4);
        Assert.Equal(double.NaN, scores.Fit[1]);
    }

    [Fact]
    public void A_warm_up_that_cannot_hold_the_state_or_leaves_nothing_is_refused()
    {
        var model = PlantedPlants.DeadTime(3);
        var data = new Trajectories([new(Normal(9, 1, 1).ToArray(), inputs: Normal(9, 1, 2).ToArray())], model.Dt);
        Assert.Equal(5, Evaluator.Score(model, data, Simulation).MseByStep.Count);
        Assert.Contains("needs 4", Refusal(3));
        Assert.Contains("the longest run has 9", Refusal(9));
        Assert.Contains("1 or more", Refusal(0));

        string Refusal(int warmUp) =>
            Assert
                .Throws<KoopmanException>(() => Evaluator.Score(model, data, Simulation with { WarmUp = warmUp }))
                .Message;
    }

    [Fact]
    public void A_gap_restarts_a_simulation_and_says_so()
    {
        var data = One(Column(8, 4, 2, 6, 3, 1.5), [0, 1, 2, 7, 8, 9]);
        var scores = Evaluator.Score(Model(Column(0.5)), data, Simulation);
        Assert.Equal(0, scores.Mse);
        Assert.Contains(scores.Warnings, warning => warning.Contains("starts again"));
    }

    [Fact]
    public void Irregular_rows_are_simulated_at_their_own_indexes()
    {
        var data = Sampled(Enumerable.Range(0, 300).Select(i => 0.01 * i * Math.Sqrt(i)), t => [Math.Pow(0.9, t)]);
        var scores = Evaluator.Score(Model(Column(0.9)), data, Simulation);
        Assert.Equal(299, scores.MseByStep.Count);
        Assert.InRange(scores.Rmse[0], 0, 1e-15);
    }
}
