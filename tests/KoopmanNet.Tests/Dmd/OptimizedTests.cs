using System.Numerics;
using KoopmanNet.Fitting;
using KoopmanNet.Numerics;
using static KoopmanNet.Tests.Planted;

namespace KoopmanNet.Tests.Fitting;

public class OptimizedTests
{
    private static readonly DmdOptions Optimized = new() { Solver = DmdSolver.Optimized };

    [Fact]
    public void Five_uneven_rows_give_the_growth_rate() =>
        Assert.Equal(
            -1,
            Dmd.Fit(Sampled([0, 0.1, 0.25, 0.3, 0.7], t => [Math.Exp(-t)]), Optimized)
                .Spectrum.Eigenvalues[0]
                .GrowthRate,
            1e-10
        );

    [Theory]
    [InlineData(1, 200, 4, null)]
    [InlineData(1, 60, 2000, null)]
    [InlineData(7, 30, 4, 0.01)]
    [InlineData(40, 3, 4, null)]
    public void Irregular_runs_of_any_width_give_their_rates(int runs, int rows, int channels, double? dt)
    {
        var data = new Trajectories(Waves(runs, rows, 0).Through(Normal(channels, 4, 1)), dt);
        var model = Dmd.Fit(data, Optimized);
        AssertRates(model, 1e-8);
        Assert.InRange(Evaluator.Score(model, data).RelativeL2, 0, 1e-8);
        Assert.All(model.Spectrum.Residuals(data), residual => Assert.InRange(residual, 0, 1e-8));
        Assert.Empty(model.Warnings);
    }

    [Fact]
    public void A_flow_whose_norm_is_far_above_its_rates_follows_its_closed_form()
    {
        var flow = new Flow(
            Mat.From(
                new double[,]
                {
                    { -1, 100 },
                    { 0, -2 },
                }
            ),
            continuous: true,
            byEntry: false
        );
        flow.Start([0, 1]);
        flow.Advance(1.5, []);
        Close(
            new[,]
            {
                { 100 * (Math.Exp(-1.5) - Math.Exp(-3)), Math.Exp(-3) },
            },
            flow.Rows.RowRange(2, 1).ToArray(),
            1e-12
        );
    }

    [Fact]
    public void A_long_noisy_irregular_run_ends_in_the_right_minimum()
    {
        for (int seed = 0; seed < 5; seed++)
            AssertRates(Dmd.Fit(Waves(1, 1000, 0.2, seed), Optimized), 3e-3);
    }

    [Fact]
    public void Modes_that_fit_only_noise_do_not_ruin_the_others()
    {
        for (int seed = 0; seed < 6; seed++)
        {
            var run = Waves(1, 300, 0, seed)[0];
            AssertRates(
                Dmd.Fit(One(run.X.Beside(new(300, 3)).Plus(Normal(300, 7, seed), 0.1).ToArray(), run.T), Optimized),
                0.01
            );
        }
    }

    [Fact]
    public void True_growth_over_many_orders_is_kept() =>
        Assert.Equal(
            1,
            Dmd.Fit(Sampled(Times(100, 1), t => [Math.Exp(t)]), Optimized).Spectrum.Eigenvalues[0].GrowthRate,
            1e-8
        );

    [Fact]
    public void A_dictionary_fits_a_nonlinear_system_at_irregular_times()
    {
        var starts = Normal(12, 2, 1);
        var data = new Trajectories(
            Enumerable
                .Range(0, 12)
                .Select(i =>
                    Sampled(Times(15, i), t =>
                        [
                            starts[i, 0] * Math.Exp(-0.05 * t),
                            (starts[i, 0] * starts[i, 0] / 0.9 * Math.Exp(-0.1 * t)) + (starts[i, 1] * Math.Exp(-t)),
                        ]
                    )[0]
                )
        );
        var model = Edmd.Fit(data, new Planted.Observables(3, x => [x[0], x[1], x[0] * x[0]]), Optimized);
        Assert.Equal([-0.05, -0.1, -1], model.Spectrum.Eigenvalues.Select(e => Math.Round(e.GrowthRate, 8)));
        Assert.InRange(
            Evaluator.Score(Edmd.Fit(data, new PolynomialOptions { Degree = 2 }, Optimized), data).RelativeL2,
            0,
            0.05
        );
    }

    [Fact]
    public void Every_tail_of_an_irregular_run_is_scored_and_so_is_a_grid_of_another_step()
    {
        for (int seed = 0; seed < 60; seed++)
        {
            var (rng, time) = (new Rng(seed), 0.0);
            var (train, validation, test) = Sampled(
                    Enumerable.Range(0, 50).Select(_ => time += rng.Uniform(0.1, 0.2)),
                    t => [Math.Exp(-t)]
                )
                .Split();
            var model = Dmd.Fit(train, Optimized);
            foreach (
                var part in new[]
                {
                    validation!,
                    test!,
                    Sampled(Enumerable.Range(0, 9).Select(k => k / 9.0), t => [Math.Exp(-t)]),
                }
            )
                Assert.InRange(Evaluator.Score(model, part, new() { Horizon = 4 }).RelativeL2, 0, 1e-9);
        }
    }

    [Fact]
    public void A_drift_needs_no_eigenvectors() =>
        Close(
            Column(107),
            Edmd.Fit(Sampled(Times(20, 1), t => [3 * t]), new PolynomialOptions { Degree = 1 }, Optimized)
                .Predict([2], [35.0])
                .States,
            1e-8
        );

    [Fact]
    public void Missing_rows_are_crossed_even_by_a_negative_eigenvalue()
    {
        var model = Dmd.Fit(Sampled([0, 1, 2, 4, 5, 8, 9, 10, 500, 501], t => [Math.Pow(-0.99, t)]), Optimized);
        model.Has(-0.99, 1e-12);
        Assert.Empty(model.Warnings);
    }

    [Fact]
    public void Noise_under_inputs_biases_neither_K_nor_B()
    {
        var data = Runs(C, 4, 1000, CInput, noise: 0.2);
        var model = Dmd.Fit(data, Optimized);
        Close(C, model.GetK(), 0.01);
        Close(CInput, model.GetB(), 0.01);
        Assert.True(Dmd.Fit(data).GetK()[0, 0] < 0.8);
    }

    [Fact]
    public void Stable_holds_at_irregular_times() =>
        Assert.InRange(
            Dmd.Fit(Sampled(Times(30, 1), t => [Math.Exp(0.02 * t)]), Optimized with { Stable = true })
                .Spectrum.Eigenvalues[0]
                .Modulus,
            0.999,
            1
        );

    [Fact]
    public void What_it_cannot_do_is_refused_or_flagged()
    {
        var waves = Waves(1, 50, 0);
        Refused("model.delays", () => Dmd.Fit(waves, Optimized with { Delays = 1 }));
        Refused("data.inputs", () =>
            Dmd.Fit(new([new(waves[0].GetStates(), waves[0].T, new double[50, 1])]), Optimized)
        );
        Refused("data.dt", () => Dmd.Fit(new(waves, dt: 2), Optimized));
        Refused("model.rank", () => Dmd.Fit(One(Normal(100, 50, 1).ToArray()), Optimized));
        Refused("model.rank", () =>
            Edmd.Fit(One(Normal(120, 2, 1).ToArray()), new RbfOptions { Features = 21 }, Optimized)
        );
        Refused("model.solver", () =>
            Dmd.Fit(PairSource.Of(Runs(S, 1, 9), new(S.GetLength(0), 0, 0)), Optimized, default)
        );
        Refused(null, () => Dmd.Fit(Sampled([1], t => [t]), Optimized));
        Assert.Contains(Dmd.Fit(One(Normal(200, 2, 1).ToArray()), Optimized).Warnings, warning =>
            warning.Contains("misses")
        );
        Assert.Contains(Dmd.Fit(waves, Optimized with { Ridge = 0.1 }).Warnings, warning =>
            warning.Contains("no effect")
        );

        static void Refused(string? key, Func<object> call) =>
            Assert.Equal(key, Assert.Throws<KoopmanException>(call).Setting);
    }

    [Fact]
    public void Delays_warn_when_earlier_inputs_matter_and_copies_of_them_mend_it()
    {
        var sensor = Runs(C, 3, 60, CInput).Through(Mat.Row([1, 0]));
        Assert.Contains(Dmd.Fit(sensor, new() { Delays = 1 }).Warnings, warning => warning.Contains("earlier inputs"));
        Assert.Empty(Dmd.Fit(Runs(C, 3, 60, CInput), new() { Delays = 1 }).Warnings);
        var mended = Dmd.Fit(
            new(
                sensor.Select(run => new Trajectory(
                    run.GetStates(),
                    inputs: Mat.Build(60, 2, (k, j) => k < j ? 0 : run.U[k - j, 0]).ToArray()
                ))
            ),
            new() { Delays = 1 }
        );
        Assert.All(new[] { 0.9, 0.5 }, value => mended.Has(value, 1e-10));
        Assert.Empty(mended.Warnings);
    }

    private static void AssertRates(KoopmanModel model, double tolerance) =>
        Assert.All(new Complex[] { new(0, 1), new(-0.01, 2.7) }, rate =>
            Assert.InRange(model.Spectrum.Eigenvalues.Min(e => (e.Continuous - rate).Magnitude), 0, tolerance)
        );

    /// <summary>The arrivals of a Poisson process.</summary>
    private static double[] Times(int rows, int seed)
    {
        var (rng, time) = (new Rng(seed), 0.0);
        return [.. Enumerable.Range(0, rows).Select(_ => time -= 0.2 * Math.Log(rng.Uniform(0, 1)))];
    }

    private static Trajectories Waves(int runs, int rows, double noise, int seed = 0) =>
        new(
            Enumerable
                .Range(100 * seed, runs)
                .Select(run =>
                {
                    var rng = new Rng(run, 1);
                    double a = rng.Uniform(0, 7),
                        b = rng.Uniform(0, 7);
                    return Sampled(Times(rows, run), t =>
                        [
                            .. new[]
                            {
                                Math.Cos(t + a),
                                Math.Sin(t + a),
                                Math.Exp(-0.01 * t) * Math.Cos((2.7 * t) + b),
                                Math.Exp(-0.01 * t) * Math.Sin((2.7 * t) + b),
                            }.Select(x => x + (noise * rng.Normal())),
                        ]
                    )[0];
                })
        );
}
