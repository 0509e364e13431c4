using KoopmanNet.Numerics;
using static KoopmanNet.Tests.Planted;

namespace KoopmanNet.Tests.Intervals;

public class BaggingTests
{
    [Theory]
    [InlineData(DmdSolver.TotalLeastSquares, 20, 20)]
    [InlineData(DmdSolver.ForwardBackward, 20, 20)]
    [InlineData(DmdSolver.Optimized, 12, 10)]
    [InlineData(DmdSolver.Optimized, 1, 40)]
    public void Intervals_hold_the_truth_as_often_as_their_level_says(DmdSolver solver, int runs, int rows)
    {
        const int Trials = 100;
        int moduli = 0,
            frequencies = 0,
            forecasts = 0;
        for (int seed = 0; seed < Trials; seed++)
        {
            var data = Runs(R, runs, rows, noise: 0.02, seed: seed);
            var model = Bagging.Add(
                Dmd.Fit(data, new() { Solver = solver }),
                data,
                new()
                {
                    Bags = 30,
                    Level = 0.8,
                    Seed = seed,
                }
            );
            var forecast = model.Predict([1, 0], 10, new() { Intervals = true });
            moduli += Holds(model.Spectrum.Eigenvalues[0].GrowthRateInterval!.Value, Math.Log(0.95));
            frequencies += Holds(model.Spectrum.Eigenvalues[1].FrequencyInterval!.Value, -0.3 / Math.Tau);
            forecasts += Holds(new(forecast.Lower![9, 1], forecast.Upper![9, 1]), Path(R, [1, 0], 11)[10, 1]);
        }
        // Three standard deviations of a count of 80 in 100.
        Assert.All(new[] { moduli, frequencies, forecasts }, count => Assert.InRange(count, 68, 92));

        static int Holds(Interval interval, double truth) => interval.Lower <= truth && truth <= interval.Upper ? 1 : 0;
    }

    [Fact]
    public void The_width_is_that_of_the_textbook_standard_error()
    {
        // x' = 0.6 x + noise, for which the estimate's variance is (1 − 0.6²) / n.
        var data = One(Path(Column(0.6), [0], 10_001, Column(1), Normal(10_001, 1, 1).ToArray()));
        var (lower, upper) = Bagging
            .Add(Dmd.Fit(data), data, new() { Bags = 1000 })
            .Spectrum.Eigenvalues[0]
            .ModulusInterval!.Value;
        Assert.InRange((upper - lower) / (2 * 1.96 * 0.008), 0.8, 1.2);
    }

    [Fact]
    public void On_a_long_run_the_optimized_fit_and_its_interval_reach_the_Cramer_Rao_bound()
    {
        const int Rows = 5000;
        var data = One(Mat.From(Path(Rotation(1, 0.3), [1, 0], Rows)).Plus(Normal(Rows, 2, 1), 0.2).ToArray());
        var found = Bagging.Add(Dmd.Fit(data, new() { Solver = DmdSolver.Optimized }), data).Spectrum.Eigenvalues[0];
        double deviation = 0.2 * Math.Sqrt(12 / Math.Pow(Rows, 3)) / Math.Tau;
        Assert.Equal(0.3 / Math.Tau, found.Frequency, 3 * deviation);
        Assert.InRange((found.Frequency - found.FrequencyInterval!.Value.Lower) / deviation, 1.3, 2.8);
        Assert.InRange((found.FrequencyInterval.Value.Upper - found.Frequency) / deviation, 1.3, 2.8);
    }

    [Fact]
    public void Intervals_change_nothing_else_and_survive_the_model_file()
    {
        var data = Runs(C, 12, 30, CInput, noise: 0.05);
        var plain = Edmd.Fit(data, new PolynomialOptions { Degree = 2 }, new() { Delays = 1, Stable = true });
        using var file = new MemoryStream();
        var bagged = Bagging.Add(plain, data);
        bagged.Save(file);
        file.Position = 0;
        var loaded = KoopmanModel.Load(file);
        var options = new ForecastOptions { Inputs = Column(1, 0, -1), ReencodeEvery = 2 };
        var forecast = loaded.Predict([1, 0, 1, 0], 3, options with { Intervals = true });
        Assert.Equal(plain.Predict([1, 0, 1, 0], 3, options).States, forecast.States);
        Assert.Equal(
            bagged.Predict([1, 0, 1, 0], [1.0, 2, 3], options with { Intervals = true }).Lower,
            forecast.Lower
        );
        Assert.True(forecast.Lower![2, 0] < forecast.States[2, 0] && forecast.States[2, 0] < forecast.Upper![2, 0]);
        Assert.Equal(new Interval(1, 1), loaded.Spectrum.Eigenvalues[0].ModulusInterval);
        Assert.Equal(0.95, loaded.IntervalLevel);
        Assert.All(loaded.Members, member => Assert.True(member.Spectrum.IsStable));
        Assert.Null(plain.Spectrum.Eigenvalues[0].ModulusInterval);
    }

    [Fact]
    public void Exact_wide_data_has_intervals_of_no_width()
    {
        var data = Runs(R, 1, 30).Through(Normal(500, 2, 1));
        var forecast = Bagging
            .Add(Dmd.Fit(data), data)
            .Predict(data[0].X.Row(0), [2.5, -1], new() { Intervals = true });
        Close(forecast.Lower!, forecast.Upper!, 1e-11);
    }

    [Fact]
    public void Members_that_overflow_widen_an_interval()
    {
        double[] values = [.. Enumerable.Range(1, 19).Select(i => (double)i)];
        Assert.Equal(new Interval(5, 15), Interval.Of([.. values], 0.5, 10));
        Assert.Equal(new Interval(4, 15), Interval.Of([.. values[..^1], double.NaN], 0.5, 10));
        Assert.Equal(
            new Interval(double.NegativeInfinity, double.PositiveInfinity),
            Interval.Of([.. values, double.NaN], 0.9, 10)
        );
    }

    [Fact]
    public void Bad_settings_and_too_little_data_are_refused()
    {
        var data = Runs(R, 2, 20, noise: 0.1);
        var model = Dmd.Fit(data);
        Refused("model.bags", () => Bagging.Add(model, data, new() { Bags = 5 }));
        Refused("model.interval_level", () => Bagging.Add(model, data, new() { Level = 95 }));
        Refused("model.bag_over", () => Bagging.Add(model, data, new() { Over = BaggingUnit.Trajectories }));
        Refused("model.bag_over", () => Bagging.Add(model, data, new() { Over = (BaggingUnit)7 }));
        Refused("model.bags", () => Bagging.Add(model, Runs(R, 1, 5)));
        Refused(null, () => model.Predict([1, 0], 1, new() { Intervals = true }));

        static void Refused(string? key, Func<object> call) =>
            Assert.Equal(key, Assert.Throws<KoopmanException>(call).Setting);
    }
}
