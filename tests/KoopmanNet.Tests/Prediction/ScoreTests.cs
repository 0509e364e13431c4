using KoopmanNet.Numerics;
using static KoopmanNet.Tests.Planted;

namespace KoopmanNet.Tests.Prediction;

public class ScoreTests
{
    [Theory]
    [InlineData(0, 0)]
    [InlineData(2, 0)]
    [InlineData(2, 3)]
    public void Scores_equal_a_plain_loop(int delays, int reencode)
    {
        const int Horizon = 7;
        var model = Edmd.Fit(
            Runs(C, 9, 30, CInput, noise: 0.1),
            new PolynomialOptions { Degree = 2 },
            new() { Delays = delays }
        );
        var data = Runs(C, 40, 26, CInput, noise: 0.1, seed: 1);
        List<(double Error, double Truth)> all = [];
        foreach (var run in data)
        {
            for (int start = delays; start + Horizon < run.Length; start += Horizon)
            {
                List<double> history = [.. run.X.Flat(start - delays, delays + 1)];
                var y = Mat.Column(model.Encode([.. history]));
                for (int k = 1; k <= Horizon; k++)
                {
                    y = (Mat.From(model.GetK()) * y).Plus(Mat.From(model.GetB()), run.U[start + k - 1, 0]);
                    history.AddRange(model.Decode(y.Data));
                    all.AddRange(
                        history[^2..].Select((value, c) => (value - run.X[start + k, c], run.X[start + k, c]))
                    );
                    if (reencode > 0 && k % reencode == 0)
                        y = Mat.Column(model.Encode([.. history[^(2 * (delays + 1))..]]));
                }
            }
        }
        var scores = Evaluator.Score(model, data, new() { Horizon = Horizon, ReencodeEvery = reencode });
        Assert.Equal(all.Average(e => e.Error * e.Error), scores.Mse, 1e-12);
        Assert.Equal(
            Math.Sqrt(all.Sum(e => e.Error * e.Error) / all.Sum(e => e.Truth * e.Truth)),
            scores.RelativeL2,
            1e-12
        );
        Assert.Equal(100 * all.Average(e => Math.Abs(e.Error / e.Truth)), scores.Anae, 1e-8);
    }

    [Fact]
    public void Single_states_and_irregular_runs_are_scored_at_their_own_indexes()
    {
        static double[] Wave(double t) => [Math.Cos(t), Math.Sin(t)];
        var model = Dmd.Fit(Sampled(Enumerable.Range(4, 20).Select(i => 0.5 * i), Wave));
        var scattered = Sampled([-3, 0.1, 0.35, 2, 7.7, 30], Wave);
        Assert.InRange(Evaluator.Score(model, scattered, new() { Mode = EvaluationMode.States }).Mse, 0, 1e-24);
        Assert.InRange(Evaluator.Score(model, scattered).Mse, 0, 1e-24);
    }

    [Fact]
    public void Every_way_to_forecast_agrees()
    {
        var model = Edmd.Fit(Runs(R, 9, 30, noise: 0.1), new RbfOptions { Features = 9 }, new() { Delays = 1 });
        var starts = Normal(70, 4, 1);
        var batch = model.PredictBatch(starts.ToArray(), 200);
        foreach (int i in new[] { 0, 63, 69 })
        {
            var steps = Mat.From(model.Predict(starts.Row(i), 200).States);
            Mat<double> into = new(200, 2),
                at = new(1, 2);
            model.PredictInto(starts.Row(i), into.Data);
            model.PredictAt(starts.Row(i), 9, at.Data);
            Close(steps, Mat.Build(200, 2, (k, c) => batch[i, k, c]), 1e-12);
            Close(steps, into, 0);
            Close(steps.RowRange(8, 1), at, 1e-10);
        }
    }

    [Fact]
    public void Inputs_are_required_and_rule_out_fractional_indexes()
    {
        var model = Dmd.Fit(Runs(C, 1, 30, CInput));
        Assert.Contains(
            "needs its control inputs",
            Assert.Throws<KoopmanException>(() => model.Predict([0, 0], 3)).Message
        );
        Assert.Contains(
            "there are 2 rows",
            Assert.Throws<KoopmanException>(() => model.Predict([0, 0], 3, new() { Inputs = Column(1, 0) })).Message
        );
        Assert.Contains(
            "whole steps",
            Assert.Throws<KoopmanException>(() => model.Predict([0, 0], [0.5], new() { Inputs = Column(1) })).Message
        );
        Close(
            new[,]
            {
                { 0.1, 0.5 },
                { 0, 0 },
            },
            model.Predict([0, 0], [2.0, 0], new() { Inputs = Column(1, 0, 0) }).States,
            1e-12
        );
    }
}
