using KoopmanNet.Numerics;
using static KoopmanNet.Tests.Planted;

namespace KoopmanNet.Tests.Fitting;

public class SpacingTests
{
    [Theory]
    [InlineData(null, "3 of 7 gaps")]
    [InlineData(1.0, "Only the 6 pairs")]
    public void Mixed_spacing_uses_the_pairs_that_are_dt_apart(double? dt, string notice)
    {
        var model = Dmd.Fit(new(Sampled([0, 0.5, 1, 1.5, 2, 3, 4, 5], Spiral), dt));
        Assert.Equal(dt ?? 0.5, model.Dt);
        Assert.Contains(model.Warnings, warning => warning.Contains(notice));
        Close(
            Mat.Row(Spiral(2.5)).Above(Mat.Row(Spiral(8))).ToArray(),
            model.Predict(Spiral(0), [2.5, 8]).States,
            1e-12
        );
    }

    [Theory]
    [InlineData(30, 3)]
    [InlineData(30, 2)]
    [InlineData(256, 3)]
    [InlineData(7, 6)]
    public void Rounded_time_stamps_are_no_gap(int rate, int decimals)
    {
        var states = Mat.Build(600, 2, (k, c) => Spiral((double)k / rate)[c]);
        var data = One(
            states.ToArray(),
            [.. Enumerable.Range(0, 600).Select(k => Math.Round((double)k / rate, decimals))]
        );
        Assert.Single(data.Grid.Runs);
        Assert.Equal(-0.1, Dmd.Fit(data).Spectrum.Eigenvalues[0].GrowthRate, 1e-4);
    }

    [Fact]
    public void Delays_do_not_cross_a_missing_row()
    {
        var data = Sampled(Enumerable.Range(0, 40).Where(k => k % 9 != 7).Select(k => 1.7e9 + (0.25 * k)), t =>
            [Spiral(t - 1.7e9)[0]]
        );
        Assert.Equal(-0.1, Dmd.Fit(data, new() { Delays = 1 }).Spectrum.Eigenvalues[0].GrowthRate, 1e-11);
    }

    [Fact]
    public void A_split_keeps_every_row_once_and_in_its_place()
    {
        var (train, validation, test) = One(Column([.. Enumerable.Range(0, 100).Select(k => 0.5 * k)]), dt: 0.5)
            .Split();
        Assert.Equal([80, 10, 10], new[] { train, validation!, test! }.Select(part => part[0].Length));
        Assert.Equal(test![0].GetTimes(), test[0].GetStates().Cast<double>());
        var many = Runs(S, 20, 3).Split();
        Assert.Equal(20, many.Train.Concat(many.Validation!).Concat(many.Test!).Distinct().Count());
        Assert.Single(Runs(S, 1, 6).Split().Warnings);
    }

    private static double[] Spiral(double t) => [Math.Exp(-0.1 * t) * Math.Cos(t), Math.Exp(-0.1 * t) * Math.Sin(t)];
}
