using KoopmanNet.Analysis;
using KoopmanNet.Numerics;
using static KoopmanNet.Tests.Planted;

namespace KoopmanNet.Tests.Prediction;

public sealed class ChannelScalesTests
{
    [Fact]
    public void Each_channel_is_measured_against_its_own_deviation_and_a_constant_one_is_left_out()
    {
        var scales = ChannelScales.Of(
            One(
                new double[,]
                {
                    { 1e5 - 30, 7, -1e-3 },
                    { 1e5 + 30, 7, 1e-3 },
                }
            )
        );
        Assert.Equal(0.3 * 0.3, scales.Nmse([0.1 * 30, 1e-15, 0.5 * 1e-3]), 1e-15);
        Assert.Equal(double.PositiveInfinity, scales.Nmse([0, double.NaN, 0]));
    }

    [Fact]
    public void A_change_of_units_changes_the_mse_and_not_the_nmse()
    {
        var toOtherUnits = Mat.From(
            new double[,]
            {
                { 1e4, 0 },
                { 0, 1e-2 },
            }
        );
        var data = Runs(R, 5, 30, noise: 0.05);
        var (mse, nmse) = Errors(data);
        var (otherMse, otherNmse) = Errors(data.Through(toOtherUnits));
        Assert.True(otherMse > 1e7 * mse);
        Assert.Equal(1, otherNmse / nmse, 1e-9);

        static (double Mse, double Nmse) Errors(Trajectories data)
        {
            var scores = Evaluator.Score(Dmd.Fit(data), data);
            return (scores.Mse, ChannelScales.Of(data).Nmse(scores));
        }
    }

    [Fact]
    public void The_quiet_points_of_a_field_are_not_magnified()
    {
        double[] deviations = [.. Enumerable.Range(0, 40).Select(point => Math.Pow(0.7, point))];
        double[] rmse = [.. deviations.Select(_ => 0.01)];
        double variance = deviations.Average(deviation => deviation * deviation);
        Assert.Equal(1e-4 / variance, new ChannelScales(new double[40], deviations).Nmse(rmse), 1e-15);
    }

    [Fact]
    public void Each_variable_of_a_grid_is_one_quantity()
    {
        var grid = new FieldGrid([new GridAxis("x", 2)], ["pressure", "speed"]);
        var scales = new ChannelScales(new double[4], [1000, 7000, 1, 7], grid);
        Assert.Equal([0.2, 0.4], scales.Nrmse([1000, 1000, 2, 2]));
    }
}
