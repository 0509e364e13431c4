using KoopmanNet.Fitting;
using KoopmanNet.Numerics;
using static KoopmanNet.Tests.Planted;

namespace KoopmanNet.Tests.Spectral;

/// <summary>Forecasts between steps, into the past and far ahead, with and without a basis of eigenvectors.</summary>
public class PowerTests
{
    private static readonly double[] Times = [0, 0.5, 1, 3.25, -1, -2.75, 40];

    [Fact]
    public void A_rotation_is_right_at_any_index()
    {
        var model = Dmd.Fit(Runs(Rotation(1, 0.3), 1, 30));
        double[] times = [.. Times, 1e5 + 0.5, -1e5];
        Close(
            Mat.Build(times.Length, 2, (k, c) => c == 0 ? Math.Cos(0.3 * times[k]) : Math.Sin(0.3 * times[k]))
                .ToArray(),
            model.Predict([1, 0], times).States,
            1e-9
        );
    }

    [Theory]
    [InlineData(1, 1e-8)]
    [InlineData(2, 1e-6)]
    [InlineData(4, 1e-3)] // A Jordan block of 5 magnifies rounding by about steps⁵ / 5!, which is 1e13.
    public void A_steady_drift_is_right_at_any_index(int degree, double tolerance)
    {
        var model = Edmd.Fit(
            Sampled(Enumerable.Range(0, 30).Select(i => (double)i), t => [t]),
            new PolynomialOptions { Degree = degree }
        );
        double[] times = [.. Times, 1000.5];
        var forecast = model.Predict([2], times);
        Close(Column([.. times.Select(t => 2 + t)]), forecast.States, tolerance);
        Assert.False(model.Spectrum.HasEigenbasis);
        Assert.Empty(forecast.Warnings);
    }

    [Theory]
    [InlineData(0.9)]
    [InlineData(1.0)]
    [InlineData(-0.8)]
    public void A_Jordan_block_follows_its_closed_form(double value)
    {
        Mat<double> mix = Normal(3, 3, 1),
            jordan = Mat.Build(3, 3, (i, j) => i == j ? value
                : i + 1 == j ? 1
                : 0);
        var model = Model((mix * jordan * mix.Inverse()).ToArray());
        foreach (double s in Times)
        {
            double Power(double p) => Math.Pow(Math.Abs(value), p) * (value < 0 ? double.CosPi(p) : 1);
            var expected = mix * Mat.Column([s * (s - 1) / 2 * Power(s - 2), s * Power(s - 1), Power(s)]);
            Close(expected.Transposed().ToArray(), model.Predict((mix * Mat.Column([0, 0, 1])).Data, [s]).States, 1e-7);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(5)]
    public void A_nilpotent_part_is_left_out_of_the_past_with_a_warning(int size)
    {
        Mat<double> mix = Normal(size + 1, size + 1, 1),
            k = mix * Mat.Build(size + 1, size + 1, (i, j) => i + j == 0 ? 0.5
                    : i > 0 && i + 1 == j ? 1
                    : 0) * mix.Inverse();
        var model = Model(k.ToArray());
        double[] start = (mix * Mat.Build(size + 1, 1, (_, _) => 1)).Data;
        Close(model.Predict(start, 3).States, model.Predict(start, [1.0, 2, 3]).States, 1e-11);
        foreach (double s in new[] { -1, 0.5, -2.5 })
        {
            var forecast = model.Predict(start, [s]);
            Close(mix.ColRange(0, 1).Times(Math.Pow(0.5, s)).Transposed().ToArray(), forecast.States, 1e-8);
            Assert.Contains(forecast.Warnings, warning => warning.Contains("zero"));
        }
    }

    [Theory]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(9)]
    public void A_permutation_returns_after_its_period(int n)
    {
        var model = Dmd.Fit(One(Mat.Build(2 * n, n, (k, c) => k % n == c ? 1 : 0).ToArray()));
        Close(
            Mat.Build(2, n, (k, c) => c == (k == 0 ? 1 : n - 1) ? 1 : 0).ToArray(),
            model.Predict(model.GetFirstState(), [(1000.0 * n) + 1, -1]).States,
            1e-10
        );
    }

    [Fact]
    public void A_repeated_negative_eigenvalue_follows_a_cosine_however_rounding_splits_it()
    {
        var forecast = Model(
                new[,]
                {
                    { -0.5, 1e-16 },
                    { -1e-16, -0.5 },
                }
            )
            .Predict([1, 2], [0.25]);
        double factor = Math.Pow(0.5, 0.25) * double.CosPi(0.25);
        Close(
            new[,]
            {
                { factor, 2 * factor },
            },
            forecast.States,
            1e-12
        );
        Assert.Contains(forecast.Warnings, warning => warning.Contains("negative"));
    }

    [Fact]
    public void High_degrees_jump_to_where_they_step()
    {
        var data = KoopmanNet.Data.Systems.Simulate("slow-manifold", 100);
        var model = Edmd.Fit(data, new PolynomialOptions { Degree = 9 });
        double[] times = [0.02, 0.031, 1, -0.05, 3];
        var expected = Mat.Build(times.Length, 2, (k, c) =>
            c == 0 ? 0.3 * Math.Exp(-0.05 * times[k]) : 0.1 * (Math.Exp(-0.1 * times[k]) + Math.Exp(-times[k]))
        );
        Close(expected.ToArray(), model.Predict([0.3, 0.2], times).States, 1e-8);
    }

    [Theory]
    [InlineData(2, 1e-5)]
    [InlineData(4, 1e-2)]
    public void Delays_of_smooth_data_jump_to_where_they_step(int delays, double tolerance)
    {
        // K is so far from normal here that stepping itself keeps only about three digits at 4 delays.
        var model = Dmd.Fit(One(Swing()), new() { Delays = delays });
        Close(
            Mat.From(model.Predict(model.GetFirstState(), 100).States).RowRange(99, 1).ToArray(),
            model.Predict(model.GetFirstState(), [100.0]).States,
            tolerance
        );
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public void Delays_of_smooth_data_stay_bounded_once_stabilised(int delays)
    {
        double[,] swing = Swing();
        var model = Dmd.Fit(
            One(Mat.Build(120, 2, (k, c) => swing[119 - k, c]).ToArray()),
            new() { Delays = delays, Stable = true }
        );
        Assert.InRange(Mat.From(model.Predict(model.GetFirstState(), 10_000).States).RowRange(9_999, 1).Norm(), 0, 100);
    }

    [Fact]
    public void A_drift_in_far_apart_units_is_right_between_steps() =>
        Close(
            new[,]
            {
                { 3.5e9, 1e-9 },
            },
            Model(
                    new[,]
                    {
                        { 1, 1e18 },
                        { 0, 1 },
                    }
                )
                .Predict([1e9, 1e-9], [2.5])
                .States,
            1e-5
        );

    [Fact]
    public void The_far_past_of_a_fast_decay_gets_a_warning() =>
        Assert.Contains(Model(S).Predict([1, 1], [-40.0]).Warnings, warning => warning.Contains("ill-conditioned"));

    [Fact]
    public void Stabilising_keeps_the_stable_eigenvalues_and_every_angle()
    {
        for (int seed = 0; seed < 20; seed++)
        {
            var k = Normal(12, 12, seed).Times(0.35);
            var model = Model((Stabiliser.Project(k) ?? k).ToArray());
            Assert.InRange(model.Spectrum.Eigenvalues[0].Modulus, 0, 1);
            Assert.All(new Eigen(k).Values, value =>
                Assert.Contains(model.Values(), found =>
                    Enumerable
                        .Range(1, 2)
                        .Any(power =>
                            (found - (value / Math.Pow(Math.Max(1, value.Magnitude), power))).Magnitude < 1e-8
                        )
                )
            );
        }
    }

    [Fact]
    public void Several_growing_modes_stay_bounded_once_stabilised()
    {
        var model = Dmd.Fit(
            Runs(
                new[,]
                {
                    { 1.05, 0.1, 0 },
                    { 0, 1.03, 0.1 },
                    { 0, 0, 1.01 },
                },
                5,
                10
            ),
            new() { Stable = true }
        );
        Assert.InRange(Mat.From(model.Predict([1, 1, 1], [10_000.0]).States).Norm(), 0, 100);
    }

    /// <summary>A damped pendulum, finely sampled.</summary>
    private static double[,] Swing()
    {
        var (rows, angle, speed) = (new double[120, 2], 1.5, 0.0);
        for (int k = 0; k < 1200; k++)
        {
            (rows[k / 10, 0], rows[k / 10, 1]) = (angle, speed);
            (angle, speed) = (angle + (0.01 * speed), speed - (0.01 * (Math.Sin(angle) + (0.1 * speed))));
        }
        return rows;
    }
}
