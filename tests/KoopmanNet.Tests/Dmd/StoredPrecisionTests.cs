using System.Globalization;
using KoopmanNet.Fitting;
using KoopmanNet.Numerics;

namespace KoopmanNet.Tests;

public class StoredPrecisionTests
{
    private const int Waves = 4;

    [Theory]
    [InlineData("single", 60, 300)]
    [InlineData("single", 300, 40)]
    [InlineData("G5", 60, 300)]
    [InlineData("G5", 100, 100)]
    [InlineData("G5 single", 60, 300)]
    [InlineData("G9", 300, 40)]
    [InlineData("F3", 60, 300)]
    [InlineData("F3", 300, 40)]
    public void The_automatic_rank_leaves_out_the_rounding_of_stored_values(string format, int rows, int channels)
    {
        var model = Fit(Stored(Field(rows, channels), format));

        Assert.Equal(2 * Waves, RankOf(model));
        for (int wave = 0; wave < Waves; wave++)
            model.Has(System.Numerics.Complex.FromPolarCoordinates(1, Frequency(wave)), 1e-5);
        Assert.Contains(model.Warnings, warning => warning.Contains("rounding", StringComparison.Ordinal));
    }

    [Fact]
    public void A_wave_is_kept_that_is_no_larger_than_the_last_digit()
    {
        var weak = Mat.Build(200, 2, (t, k) => 5e-4 * Math.Cos((2.9 * t) + k)) * Planted.Normal(2, 300, 7);
        Assert.Equal((2 * Waves) + 2, RankOf(Fit(Stored(Field(200, 300).Plus(weak), "F3"))));
    }

    [Theory]
    [InlineData(60, 300)]
    [InlineData(300, 40)]
    public void A_channel_in_small_units_is_not_lost_beneath_the_rounding_of_the_others(int rows, int channels)
    {
        var field = Field(rows, channels);
        for (int t = 0; t < rows; t++)
            field[t, 5] = 1e-5 * Math.Cos(2.9 * t);
        Assert.Equal(Math.Min(rows - 1, channels), RankOf(Fit(Stored(field, "G5"))));
    }

    [Theory]
    [InlineData("R", 1e-7)]
    [InlineData("single", 1e-4)]
    [InlineData("F3", 1e-2)]
    public void Noise_above_the_stored_precision_keeps_its_full_rank(string format, double noise)
    {
        var field = Field(100, 100).Plus(Planted.Normal(100, 100, 3), noise);
        Assert.Equal(99, RankOf(Fit(Stored(field, format))));
    }

    [Fact]
    public void Exact_values_with_few_digits_are_not_taken_for_rounded_ones()
    {
        // A pulse of one last digit goes round a ring, so every direction is about as large as rounding would be.
        var ring = Mat.Build(40, 30, (t, channel) => channel == t % 30 ? 20.1 : 20);
        Assert.Equal(30, RankOf(Fit(ring)));
    }

    [Fact]
    public void A_start_in_round_numbers_does_not_pass_for_the_format_of_a_very_wide_field()
    {
        var field = Mat.Build(3, 600_000, (t, channel) => t == 0 ? 0.5 : Math.Sin(t + channel));
        Assert.True(StoredPrecision.Of([field]).IsExact);
    }

    [Fact]
    public void A_given_rank_and_a_few_channels_are_left_alone()
    {
        Assert.Equal(59, RankOf(Fit(Stored(Field(60, 300), "G5"), rank: 59)));
        Assert.Equal(12, RankOf(Fit(Stored(Field(300, 12), "G5"))));
    }

    [Theory]
    [InlineData("G5", 273.15, 1e-2)]
    [InlineData("G5 single", 0.0123, 1e-6)]
    [InlineData("F3", 0.5, 1e-3)]
    [InlineData("single", 1.5, 1.0 / (1 << 23))]
    public void The_step_is_that_of_the_format(string format, double value, double step)
    {
        var precision = StoredPrecision.Of([Stored(Field(30, 30), format)]);
        Assert.Equal(1, precision.Step(value) / step, 1e-12);
    }

    [Fact]
    public void Full_precision_and_whole_numbers_count_as_exact()
    {
        Assert.True(StoredPrecision.Of([Field(30, 30)]).IsExact);
        Assert.True(StoredPrecision.Of([Stored(Field(30, 30).Times(100), "F0")]).IsExact);
    }

    private static double Frequency(int wave) => 0.37 + (0.53 * wave);

    private static Mat<double> Field(int rows, int channels)
    {
        var amplitudes = Mat.Build(rows, 2 * Waves, (t, k) => Math.Cos((Frequency(k / 2) * t) + k));
        return amplitudes * Planted.Normal(2 * Waves, channels, 1);
    }

    /// <summary>Rounds as each word says in turn: to float32, or through text in that format.</summary>
    private static Mat<double> Stored(Mat<double> values, string format)
    {
        var culture = CultureInfo.InvariantCulture;
        return Mat.Build(values.Rows, values.Cols, (i, j) => format.Split(' ').Aggregate(values[i, j], Round));

        double Round(double value, string word) =>
            word == "single" ? (float)value : double.Parse(value.ToString(word, culture), culture);
    }

    private static KoopmanModel Fit(Mat<double> rows, Rank rank = default) =>
        KoopmanNet.Dmd.Fit(Planted.One(rows.ToArray()), new() { Rank = rank });

    private static int RankOf(KoopmanModel model) => model.Spectrum.Eigenvalues.Count;
}
