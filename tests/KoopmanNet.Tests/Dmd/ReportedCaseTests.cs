using System.Numerics;
using KoopmanNet.Fitting;
using KoopmanNet.Models;
using KoopmanNet.Numerics;
using static KoopmanNet.Tests.Planted;

namespace KoopmanNet.Tests.Fitting;

/// <summary>Faults that users reported against other libraries, each reduced to a small input.</summary>
public class ReportedCaseTests
{
    [Fact]
    public void Time_need_not_start_at_zero()
    {
        var model = Dmd.Fit(
            Sampled(Enumerable.Range(0, 12).Select(i => 1 + (0.05 * i)), t =>
                [Math.Sin(Math.Tau * t / 3), Math.Cos(Math.Tau * t / 3)]
            )
        );
        Close(
            new[,]
            {
                { -0.5, -Math.Sqrt(0.75) },
            },
            model.Predict(model.GetFirstState(), [1.75], new() { StartTime = model.FirstTime }).States,
            1e-10
        );
    }

    [Fact]
    public void Frequency_is_in_the_units_of_the_index()
    {
        var model = Dmd.Fit(
            Sampled(Enumerable.Range(0, 50).Select(i => 0.01 * i), t =>
                [Math.Cos(2 * Math.Tau * t), Math.Sin(2 * Math.Tau * t)]
            )
        );
        Assert.Equal(2, model.Spectrum.Eigenvalues[0].Frequency, 1e-10);
    }

    [Fact]
    public void Every_method_finds_the_same_growth_rate()
    {
        var data = Sampled(Enumerable.Range(0, 30).Select(i => 0.1 * i), t => [Math.Exp(-0.5 * t)]);
        foreach (var solver in Enum.GetValues<DmdSolver>())
        {
            foreach (
                var model in new[]
                {
                    Dmd.Fit(data, new() { Solver = solver }),
                    Edmd.Fit(data, new PolynomialOptions { Degree = 1 }, new() { Solver = solver }),
                }
            )
            {
                Assert.Equal(0.951229, model.Spectrum.Eigenvalues[^1].Modulus, 1e-6);
                Assert.Equal(-0.5, model.Spectrum.Eigenvalues[^1].GrowthRate, 1e-9);
            }
        }
    }

    [Fact]
    public void Uneven_times_are_never_averaged()
    {
        var data = Sampled([0, 0.1, 0.25, 0.3, 0.7], t => [Math.Exp(-t)]);
        Assert.Matches("row 3.*optimized", Assert.Throws<KoopmanException>(() => Dmd.Fit(data)).Message);
    }

    [Fact]
    public void A_negative_eigenvalue_forecasts_numbers()
    {
        foreach (var solver in Enum.GetValues<DmdSolver>())
        {
            var model = Dmd.Fit(One(Column(1, -0.5, 0.25, -0.125)), new() { Solver = solver });
            model.Has(-0.5, 1e-12);
            Close(Column(0.0625), model.Predict([-0.125], 1).States, 1e-12);
            Close(Column(0.0625), model.Predict([1], [4.0]).States, 1e-12);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_rotation_has_real_forecasts_at_any_rank(int rank)
    {
        var model = Dmd.Fit(One(Path(R, [1, 0], 30)), new() { Rank = rank });
        Assert.Equal(rank, model.Latent);
        Close(model.Predict([1, 0], 3).States, model.Predict([1, 0], [1.0, 2, 3]).States, 1e-13);
        Assert.True(Mat.From(model.Predict([1, 0], [0.5, -2.5]).States).IsFinite());
    }

    [Fact]
    public void Growth_is_flagged_and_stable_removes_only_growth()
    {
        var data = One(Path(Column(1.02), [1], 40));
        var free = Dmd.Fit(data);
        free.Has(1.02, 1e-13);
        Assert.False(free.Spectrum.IsStable);
        Assert.Contains(free.Warnings, warning => warning.Contains("unstable"));
        Assert.InRange(Dmd.Fit(data, new() { Stable = true }).Spectrum.Eigenvalues[0].Modulus, 0.999, 1);
        Assert.Equal(Dmd.Fit(Runs(S, 2, 9)).GetK(), Dmd.Fit(Runs(S, 2, 9), new() { Stable = true }).GetK());
    }

    [Theory]
    [InlineData(0, 1, 2)]
    [InlineData(2, 0, 1)]
    [InlineData(1, 2, 0)]
    public void Modes_and_amplitudes_are_sorted_with_their_eigenvalues(params int[] channel)
    {
        double[] values = [0.9, -0.7, 0.5],
            amplitudes = [2, 3, -4];
        var model = Dmd.Fit(
            One(
                Mat.Build(12, 3, (k, c) =>
                        Array.IndexOf(channel, c) is var i ? amplitudes[i] * Math.Pow(values[i], k) : 0
                    )
                    .ToArray()
            )
        );
        for (int i = 0; i < 3; i++)
        {
            Assert.Equal(values[i], model.Values()[i].Real, 1e-12);
            Assert.Equal(1, model.Spectrum.GetModes()[i, channel[i]].Real, 1e-12);
            Assert.Equal(amplitudes[i], model.Spectrum.GetAmplitudes()[i].Real, 1e-11);
        }
    }

    [Fact]
    public void Runs_are_never_joined()
    {
        Trajectories data = new([new(Column(1, 0.5, 0.25)), new(Column(8, 4))]);
        foreach (var solver in Enum.GetValues<DmdSolver>())
        {
            Dmd.Fit(data, new() { Solver = solver }).Has(0.5, 1e-13);
            Dmd.Fit(data, new() { Solver = solver, Delays = 1 }).Has(0.5, 1e-13);
        }
    }

    [Fact]
    public void Two_row_runs_identify_a_controlled_system()
    {
        var model = Dmd.Fit(Runs(C, 10, 2, CInput));
        Close(C, model.GetK(), 1e-10);
        Close(CInput, model.GetB(), 1e-10);
    }

    [Fact]
    public void A_forecast_takes_new_inputs_of_any_length() =>
        Close(
            new[,]
            {
                { 0, 1 },
                { 0.1, 0.5 },
                { 0.14, 0.25 },
            },
            Dmd.Fit(Runs(C, 1, 51, CInput)).Predict([0, 0], 3, new() { Inputs = Column(1, 0, 0) }).States,
            1e-12
        );

    [Fact]
    public void An_input_that_is_always_zero_gets_no_effect_and_a_warning()
    {
        foreach (var solver in Enum.GetValues<DmdSolver>())
        {
            var model = Dmd.Fit(new([new(Path(S, [1, 1], 20), inputs: new double[20, 1])]), new() { Solver = solver });
            Close(S, model.GetK(), 1e-11);
            Close(new double[2, 1], model.GetB(), 1e-13);
            Assert.Contains(model.Warnings, warning => warning.Contains("B cannot be identified"));
        }
    }

    [Fact]
    public void Too_few_rows_are_refused_with_the_rows_needed_and_found()
    {
        Assert.Matches(
            "needs 7 .* has 4",
            Assert.Throws<KoopmanException>(() => Dmd.Fit(Runs(S, 1, 4), new() { Delays = 5 })).Message
        );
        Assert.Matches(
            "needs 31 .* has 21",
            Assert
                .Throws<KoopmanException>(() => Evaluator.Score(Model(S), Runs(S, 1, 21), new() { Horizon = 30 }))
                .Message
        );
    }

    [Fact]
    public void A_hundred_thousand_channels_need_no_square_matrix()
    {
        var data = Runs(R, 1, 20).Through(Normal(100_000, 2, 1));
        var model = Dmd.Fit(data);
        Assert.Equal(2, model.Latent);
        model.Has(Complex.FromPolarCoordinates(0.95, 0.3), 1e-12);
        Assert.InRange(Evaluator.Score(model, data).RelativeL2, 0, 1e-12);
    }

    [Fact]
    public void A_closed_quadratic_system_is_forecast_without_reencoding()
    {
        var starts = Normal(30, 2, 1);
        var data = new Trajectories(
            Enumerable
                .Range(0, 30)
                .Select(i => new Trajectory(
                    new[,]
                    {
                        { starts[i, 0], starts[i, 1] },
                        { 0.9 * starts[i, 0], (0.5 * starts[i, 1]) + (starts[i, 0] * starts[i, 0]) },
                    }
                ))
        );
        var model = Edmd.Fit(data, new PolynomialOptions { Degree = 2 });
        Close(
            new[,]
            {
                { 0.9, 1 },
                { 0.81, 1.31 },
                { 0.729, 1.3111 },
            },
            model.Predict([1, 0], 3).States,
            1e-11
        );
        Assert.All(new[] { 0.9, 0.81, 0.5 }, value => model.Has(value, 1e-11));
    }

    [Fact]
    public void Twelve_digits_survive_the_fit() =>
        Dmd.Fit(Runs(Column(0.123456789012), 1, 8)).Has(0.123456789012, 1e-15);

    [Fact]
    public void Reencoding_happens_only_when_asked()
    {
        var model = Model(Column(0.5), new CustomLayer(1, new Planted.Observables(1, x => [x[0] * x[0]])));
        Assert.Equal(Column(0.5, 0.25, 0.125), model.Predict([1], 3).States);
        Assert.Equal(Column(0.5, 0.125, 0.0078125), model.Predict([1], 3, new() { ReencodeEvery = 1 }).States);
    }

    [Fact]
    public void A_large_mean_costs_no_accuracy()
    {
        var model = Edmd.Fit(
            One(Mat.From(Path(R, [1, 0], 40)).Plus(Mat.Build(40, 2, (_, _) => 1000)).ToArray()),
            new PolynomialOptions { Degree = 2 }
        );
        Close(
            new[,]
            {
                { 1000 + R[0, 1], 1000 + R[1, 1] },
            },
            model.Predict([1000, 1001], 1).States,
            1e-10
        );
    }

    [Fact]
    public void Scores_use_the_inputs() =>
        Assert.InRange(Evaluator.Score(Dmd.Fit(Runs(C, 1, 51, CInput)), Runs(C, 3, 40, CInput, seed: 1)).Mse, 0, 1e-25);

    [Fact]
    public void The_modes_of_a_nonlinear_decoder_are_local()
    {
        var model = Model(
            S,
            decoder: new CustomLayer(2, new Planted.Observables(2, y => [y[0], y[1] + (y[0] * y[0])]))
        );
        Assert.True(model.Spectrum.ModesAreLocal);
        Assert.Equal(0.5, (model.Spectrum.GetModes()[0, 0] / model.Spectrum.GetModes()[0, 1]).Real, 1e-8);
    }

    [Fact]
    public void A_huge_dictionary_is_reduced_or_refused_at_once()
    {
        var data = Runs(R, 5, 20).Through(Normal(256, 2, 1));
        Assert.InRange(
            Evaluator.Score(Edmd.Fit(data, new PolynomialOptions { Degree = 2 }), data).RelativeL2,
            0,
            1e-10
        );
        Assert.Matches(
            "33153 observables.*pod_modes",
            Assert
                .Throws<KoopmanException>(() => Edmd.Fit(data, new PolynomialOptions { Degree = 2, PodModes = 256 }))
                .Message
        );
    }

    [Fact]
    public void A_forecast_that_overflows_says_so_and_has_no_finite_score()
    {
        var model = Model(Column(1e30));
        Assert.Contains(model.Predict([1], 20).Warnings, warning => warning.Contains("overflows at index 11"));
        Assert.False(double.IsFinite(Evaluator.Score(model, Runs(Column(0.9), 1, 21)).Mse));
    }

    [Fact]
    public void A_hundred_thousand_rows_are_fitted_through_a_factor_of_three()
    {
        var data = Runs(C, 1, 100_000, CInput);
        var source = PairSource.Of(data, new(Channels: 2, Inputs: 1, Delays: 0));
        var factor = PairFactor.Of(source, new(2), new(Inputs: 1), DmdSolver.LeastSquares, withStates: false);
        Assert.Equal(3, factor.X.Rows);
        Close(C, Dmd.Fit(data).GetK(), 1e-13);
    }
}
