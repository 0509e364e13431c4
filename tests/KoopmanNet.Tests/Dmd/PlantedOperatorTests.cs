using System.Numerics;
using KoopmanNet.Numerics;
using static KoopmanNet.Tests.Planted;

namespace KoopmanNet.Tests.Fitting;

public class PlantedOperatorTests
{
    private static readonly double[,] A =
        {
            { 0.85, -0.3, 0.1 },
            { 0.3, 0.85, 0 },
            { 0, 0, 0.7 },
        },
        B =
        {
            { 1, 0 },
            { 0.5, -1 },
            { 0.2, 0.3 },
        };

    public static TheoryData<DmdSolver> Solvers => [.. Enum.GetValues<DmdSolver>()];

    // The optimized solver weighs the errors of all observables together, so it is exact only where they are closed
    // under the system.
    public static IEnumerable<object[]> Combinations =>
        from solver in Enum.GetValues<DmdSolver>()
        from dictionary in new[] { "linear", "affine", "legendre", "hermite", "monomial", "rbf", "fourier", "custom" }
        where solver != DmdSolver.Optimized || dictionary is not ("rbf" or "fourier" or "custom")
        select new object[] { solver, dictionary };

    [Theory]
    [MemberData(nameof(Combinations))]
    public void Every_combination_forecasts_a_planted_system(DmdSolver solver, string dictionary)
    {
        List<string> failures = [];
        foreach (
            var (inputs, delays, stable) in from i in new[] { false, true }
            from d in new[] { 0, 1 }
            from s in new[] { false, true }
            select (i, d, s)
        )
        {
            if (solver == DmdSolver.Optimized && dictionary is not ("linear" or "affine") && inputs)
                continue;
            var model = Fit(
                dictionary,
                Runs(A, 60, 12, inputs ? B : null),
                new()
                {
                    Solver = solver,
                    Delays = delays,
                    Stable = stable,
                }
            );
            double error = Evaluator.Score(model, Runs(A, 4, 12, inputs ? B : null, seed: 1)).RelativeL2;
            if (!(error < 1e-6) || (stable && !model.Spectrum.IsStable))
                failures.Add($"inputs {inputs}, delays {delays}, stable {stable}: {error:G3}");
        }
        Assert.True(failures.Count == 0, string.Join('\n', failures));
    }

    [Theory]
    [MemberData(nameof(Solvers))]
    public void Tall_and_wide_fits_agree(DmdSolver solver)
    {
        foreach (var b in new[] { null, B })
        {
            var narrow = Runs(A, 3, 14, b, noise: 0.01);
            var reference = Dmd.Fit(narrow, new() { Solver = solver });
            foreach (int channels in new[] { 10, 300 })
            {
                var data = narrow.Through(Normal(3, channels, 5).OrthonormalRows().Transposed());
                var model = Dmd.Fit(data, new() { Solver = solver });
                Assert.All(reference.Values(), value => model.Has(value, 1e-7));
                Assert.Equal(
                    Evaluator.Score(reference, narrow).RelativeL2,
                    Evaluator.Score(model, data).RelativeL2,
                    1e-7
                );
            }
        }
    }

    [Fact]
    public void Data_that_is_large_both_ways_is_reduced_to_the_same_fit()
    {
        var narrow = Runs(A, 160, 10, B, noise: 0.01);
        var data = narrow.Through(Normal(3, 1510, 5).OrthonormalRows().Transposed());
        KoopmanModel model = Dmd.Fit(data, new() { Rank = 3 }),
            reference = Dmd.Fit(narrow);
        Assert.Contains(model.Warnings, warning => warning.Contains("reduced"));
        Assert.All(reference.Values(), value => model.Has(value, 1e-10));
        Assert.Equal(Evaluator.Score(reference, narrow).RelativeL2, Evaluator.Score(model, data).RelativeL2, 1e-10);
    }

    [Theory]
    [MemberData(nameof(Solvers))]
    public void The_units_of_the_channels_do_not_matter(DmdSolver solver)
    {
        double[] units = [1e9, 1, 1e-9];
        var scale = Mat.Build(3, 3, (i, j) => i == j ? units[i] : 0);
        List<string> failures = [];
        foreach (
            var (dictionary, delays, b) in from k in new[] { "linear", "legendre", "custom" }
            from d in new[] { 0, 2 }
            from b in new[] { null, B }
            select (k, d, b)
        )
        {
            if (
                solver == DmdSolver.Optimized
                && (dictionary == "custom" || (dictionary == "legendre" && b is not null))
            )
                continue;
            var model = Fit(dictionary, Runs(A, 30, 12, b).Through(scale), new() { Solver = solver, Delays = delays });
            var test = Runs(A, 1, 12, b, seed: 1).Through(scale)[0];
            var forecast = model
                .Predict(
                    test.X.Flat(0, delays + 1),
                    5,
                    new() { Inputs = b is null ? null : test.U.RowRange(delays, 5).ToArray() }
                )
                .States;
            double error = Mat.Build(5, 3, (k, c) => (forecast[k, c] - test.X[delays + 1 + k, c]) / units[c]).Norm();
            if (!(error < 1e-7))
                failures.Add($"{dictionary}, delays {delays}, inputs {b is not null}: {error:G3}");
        }
        Assert.True(failures.Count == 0, string.Join('\n', failures));
    }

    [Theory]
    [MemberData(nameof(Solvers))]
    public void One_sensor_with_delays_finds_the_whole_spectrum(DmdSolver solver)
    {
        var model = Dmd.Fit(Runs(A, 2, 30).Through(Mat.Row([1, 0, 0])), new() { Solver = solver, Delays = 5 });
        Assert.Equal(3, model.Latent);
        Assert.All(new Complex[] { new(0.85, 0.3), 0.7 }, value => model.Has(value, 1e-9));
    }

    [Theory]
    [MemberData(nameof(Solvers))]
    public void Robust_solvers_remove_the_bias_of_noise(DmdSolver solver)
    {
        var data = Runs(Rotation(1, 0.3), 10, 500, noise: 0.2);
        foreach (string dictionary in new[] { "linear", "affine" })
        {
            double error = Fit(dictionary, data, new() { Solver = solver })
                .Values()
                .Min(value => (value - Complex.FromPolarCoordinates(1, 0.3)).Magnitude);
            Assert.True(solver == DmdSolver.LeastSquares ? error > 0.02 : error < 0.002, $"{dictionary}: {error}");
        }
    }

    [Theory]
    [MemberData(nameof(Solvers))]
    public void Constant_and_repeated_channels_do_no_harm(DmdSolver solver)
    {
        foreach (string dictionary in new[] { "linear", "affine", "legendre" })
        {
            var model = Fit(dictionary, Padded(0), new() { Solver = solver });
            Assert.InRange(Evaluator.Score(model, Padded(1)).RelativeL2, 0, 1e-8);
        }

        static Trajectories Padded(int seed) =>
            new(
                Runs(A, 20, 12, seed: seed)
                    .Select(run => new Trajectory(
                        Mat.Build(12, 6, (k, c) => c < 4 ? run.X[k, c % 3]
                                : c == 4 ? 0.1
                                : 0)
                            .ToArray()
                    ))
            );
    }

    [Theory]
    [InlineData("pendulum")]
    [InlineData("wake-attractor")]
    public void Total_least_squares_and_stable_cope_with_nearly_dependent_observables(string system)
    {
        Trajectories train = KoopmanNet.Data.Systems.Simulate(system, 60),
            test = KoopmanNet.Data.Systems.Simulate(system, 20, seed: 1);
        foreach (
            var options in new DmdOptions[]
            {
                new() { Solver = DmdSolver.TotalLeastSquares },
                new() { Stable = true },
            }
        )
            Assert.InRange(
                Evaluator.Score(Edmd.Fit(train, new RbfOptions { Features = 60 }, options), test).RelativeL2,
                0,
                0.06
            );
    }

    [Fact]
    public void The_four_rank_rules_keep_what_they_say()
    {
        var signal =
            Normal(200, 3, 1).Transposed().OrthonormalRows().Transposed()
            * Mat.Build(3, 40, (i, j) => i == j ? Math.Pow(10, 2 - i) : 0);
        Trajectories clean = One(signal.ToArray()),
            noisy = One(signal.Plus(Normal(200, 40, 2), 1e-3).ToArray());
        Assert.Equal(
            [3, 40, 2, 3, 1, 2, 3, 3],
            new[]
            {
                Kept(clean, Rank.Auto),
                Kept(noisy, Rank.Auto),
                Kept(noisy, 2),
                Kept(clean, 7),
                Kept(noisy, Rank.Energy(0.98)),
                Kept(noisy, Rank.Energy(0.999)),
                Kept(clean, Rank.Energy(1)),
                Kept(noisy, Rank.Optimal),
            }
        );
        Assert.Contains(Dmd.Fit(clean, new() { Rank = 7 }).Warnings, warning =>
            warning.Contains("The rank is 3, not 7")
        );

        static int Kept(Trajectories data, Rank rank) => Dmd.Fit(data, new() { Rank = rank }).Latent;
    }

    [Fact]
    public void A_ridge_shrinks_as_its_formula_says_and_is_chosen_on_validation()
    {
        Dmd.Fit(Runs(Column(0.9), 3, 9), new() { Ridge = 0.5 }).Has(0.6, 1e-13);
        Trajectories train = Runs(A, 4, 12, noise: 0.05),
            validation = Runs(A, 10, 12, noise: 0.05, seed: 1);
        double Error(Ridge ridge) =>
            Evaluator
                .Score(Edmd.Fit(train, new PolynomialOptions { Degree = 4 }, new() { Ridge = ridge }), validation)
                .Mse;
        Assert.True(Error(Ridge.ChosenOn(validation)) < Error(0) / 10);
    }

    [Fact]
    public void Bad_options_are_refused_with_their_key()
    {
        var data = Runs(S, 2, 9);
        Refused("model.solver", () => Dmd.Fit(data, new() { Solver = (DmdSolver)9 }));
        Refused("model.solver", () => Edmd.Fit(data, new RbfOptions(), new() { Solver = (DmdSolver)(-1) }));
        Refused("model.modes", () => Dmd.Fit(data, new() { Modes = (DmdModes)2 }));
        Refused("model.delays", () => Dmd.Fit(data, new() { Delays = -1 }));
        Refused("model.delays", () => Dmd.Fit(data, new() { Delays = int.MaxValue }));
        Refused("model.rank", () => Rank.Fixed(0));
        Refused("model.rank", () => Rank.Energy(double.NaN));
        Refused("model.ridge", () => Ridge.Fixed(-1));
        Refused("model.basis", () => Edmd.Fit(data, new PolynomialOptions { Basis = (PolynomialBasis)3 }));
        Refused("model.degree", () => Edmd.Fit(data, new PolynomialOptions { Degree = 0 }));
        Refused("model.degree", () => Edmd.Fit(data, new PolynomialOptions { Degree = int.MaxValue }));
        Refused("model.features", () => Edmd.Fit(data, new FourierOptions { Features = int.MaxValue }));
        Refused("model.bandwidth", () => Edmd.Fit(data, new RbfOptions { Bandwidth = double.NaN }));
        Refused("model.pod_modes", () => Edmd.Fit(data, new RbfOptions { PodModes = 0 }));
        Refused("evaluation.mode", () => Evaluator.Score(Model(S), data, new() { Mode = (EvaluationMode)99 }));
        Refused(null, () => Dmd.Fit(One(new double[9, 2])));
        Refused(null, () => Dmd.Fit(One(new double[3, 20])));
        Refused(null, () => Dmd.Fit(One(Column(1e200, 1e201, 1e202))));
        Refused(null, () => Edmd.Fit(data, new Planted.Observables(1, _ => [double.NaN])));

        static void Refused(string? key, Func<object> call) =>
            Assert.Equal(key, Assert.Throws<KoopmanException>(call).Setting);
    }

    private static KoopmanModel Fit(string dictionary, Trajectories data, DmdOptions options) =>
        dictionary switch
        {
            "linear" => Dmd.Fit(data, options),
            "affine" => Edmd.Fit(data, new PolynomialOptions { Degree = 1 }, options),
            "rbf" => Edmd.Fit(data, new RbfOptions { Features = 12 }, options),
            "fourier" => Edmd.Fit(data, new FourierOptions { Features = 12 }, options),
            "custom" => Edmd.Fit(data, new Planted.Observables(4, x => [.. x[^3..], x[^1] * x[^1]]), options),
            _ => Edmd.Fit(
                data,
                new PolynomialOptions { Degree = 2, Basis = Enum.Parse<PolynomialBasis>(dictionary, ignoreCase: true) },
                options
            ),
        };
}
