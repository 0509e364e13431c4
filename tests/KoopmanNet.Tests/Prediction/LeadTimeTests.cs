using KoopmanNet.Analysis;
using static KoopmanNet.Tests.Planted;

namespace KoopmanNet.Tests.Prediction;

public sealed class LeadTimeTests
{
    private const double Angle = Math.Tau / 20;

    // Whole turns of the unit circle, so that the mean is 0 and each channel's variance 1/2.
    private static readonly Trajectories Circle = One(Path(Rotation(1, Angle), [1, 0], rows: 4000));

    [Fact]
    public void A_wrong_frequency_has_the_error_of_its_phase_and_is_of_use_until_that_is_57_degrees()
    {
        const double Slip = 0.002;
        var errors = Errors(Rotation(1, Angle + Slip));

        Assert.Equal(3999, errors.Reach);
        Assert.Equal(
            errors.Ranges.SkipLast(1).Select(range => range.Last + 1),
            errors.Ranges.Skip(1).Select(range => range.First)
        );
        // Two points of the unit circle at an angle a have |difference|² = 2 − 2 cos a, and the variances add up to 1.
        // The two channels' shares of it are not quite equal over the part of a turn that a range holds.
        Assert.All(errors.Ranges, range =>
        {
            var steps = Enumerable.Range(range.First, range.Last - range.First + 1);
            Assert.Equal(1, range.Model / steps.Average(step => 2 - (2 * Math.Cos(Slip * step))), 2e-3);
        });
        Assert.Equal(2 - (2 * Math.Cos(Angle)), errors.At(1).Floor, 1e-4);
        Assert.Equal(1, errors.At(1000).Floor, 1e-3);

        double crossing = Math.Acos(1 - (0.9 / 2)) / Slip;
        var (first, last) = errors.UsefulSteps()!.Value;
        Assert.Equal(1, first);
        Assert.InRange(last, crossing / 1.1, crossing * 1.1);
    }

    [Fact]
    public void An_exact_model_is_not_beaten_each_time_that_the_motion_passes_its_start() =>
        Assert.All(Errors(Rotation(1, Angle)).Ranges, range => Assert.True(range.BeatsFloor));

    [Fact]
    public void A_model_that_overflows_is_never_of_use()
    {
        var errors = Errors(Rotation(3, Angle));
        Assert.Null(errors.UsefulSteps());
        Assert.Equal(double.PositiveInfinity, errors.At(errors.Reach).Model);
    }

    [Theory]
    [InlineData("++++--+--", 1, 4)]
    [InlineData("++-++++--", 1, 7)]
    [InlineData("+--++++++", 4, 9)]
    public void One_chance_win_or_loss_does_not_set_the_useful_steps(string wins, int first, int last)
    {
        var ranges = wins.Select((sign, i) => new LeadTimeError(i + 1, i + 1, sign == '+' ? 0 : 2, Floor: 1));
        Assert.Equal((first, last), new LeadTimeErrors([.. ranges]).UsefulSteps());
    }

    private static LeadTimeErrors Errors(double[,] k) =>
        LeadTimeErrors.Of(Model(k), Circle, new(), ChannelScales.Of(Circle))!;
}
