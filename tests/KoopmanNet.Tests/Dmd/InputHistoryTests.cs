using KoopmanNet.Numerics;
using static KoopmanNet.Tests.Fitting.PlantRuns;

namespace KoopmanNet.Tests.Fitting;

/// <summary>The warnings for inputs that matter, and that the model does not read.</summary>
public class InputHistoryTests
{
    [Theory]
    [InlineData(1, 0.0, 0.0)]
    [InlineData(5, 0.0, 0.0)]
    [InlineData(5, 0.0, 0.9)]
    [InlineData(5, 3.0, 0.0)]
    [InlineData(140, 0.0, 0.0)]
    [InlineData(140, 0.0, 0.7)]
    public void Dead_time_is_named(int deadTime, double noise, double smoothing)
    {
        var data = FirstOrder(0.9, deadTime).Runs(runs: 2, rows: 3000, noise: noise, smoothing: smoothing);
        string warning = Assert.Single(Dmd.Fit(data).Warnings);
        Assert.EndsWith($"Set model.input_delays to {deadTime}.", warning);
    }

    [Theory]
    [InlineData(1, 60)]
    [InlineData(30, 14)]
    public void Dead_time_is_named_in_short_runs(int runs, int rows)
    {
        var data = FirstOrder(0.9, deadTime: 3).Runs(runs, rows);
        Assert.EndsWith("input_delays to 3.", Assert.Single(Dmd.Fit(data, new() { InputDelays = 1 }).Warnings));
    }

    [Fact]
    public void Dead_time_is_named_in_a_channel_of_small_units()
    {
        Plant both = u => FirstOrder(0.5)(u).Beside(FirstOrder(0.9, deadTime: 4)(u).Times(1e-6));
        var noise = Planted.Normal(500, 1, 7).Beside(new(500, 1));
        Plant noisy = u => both(u).Plus(noise, 0.01);
        Assert.EndsWith("input_delays to 4.", Assert.Single(Dmd.Fit(noisy.Runs(runs: 1, rows: 500)).Warnings));
    }

    [Theory]
    [InlineData(0.0)]
    [InlineData(0.9)]
    public void Feedthrough_is_named_and_not_taken_for_dead_time(double smoothing)
    {
        var data = FirstOrder(0.9, feedthrough: 2).Runs(smoothing: smoothing);
        Assert.Contains("Set model.feedthrough to true", Assert.Single(Dmd.Fit(data).Warnings));
    }

    [Fact]
    public void Noise_and_nonlinearity_alone_give_no_warning()
    {
        var nonlinear = Scalar((x, u) => (0.8 * Math.Sin(x)) + u);
        for (int seed = 0; seed < 20; seed++)
        {
            int rows = 20 + (40 * seed);
            Assert.Empty(Dmd.Fit(FirstOrder(0.9).Runs(runs: 1, rows, noise: 0.3, seed: seed)).Warnings);
            Assert.Empty(Dmd.Fit(nonlinear.Runs(runs: 1, rows, seed: seed)).Warnings);
        }
    }
}
