using System.Numerics;
using KoopmanNet.Numerics;
using static KoopmanNet.Tests.Fitting.PlantRuns;

namespace KoopmanNet.Tests.Fitting;

/// <summary>Classical fits with input delays and feedthrough.</summary>
public class PastInputTests
{
    private static readonly Complex Pole = Complex.FromPolarCoordinates(0.95, 0.3);

    // Two inputs, a dead time of two steps, feedthrough, and one sensor for two states.
    private static readonly Plant Hidden = Linear(
        Mat.From(Planted.R),
        Planted.Normal(2, 2, 1),
        Mat.Row([1, 0.4]),
        Mat.Row([0.7, -1.5]),
        deadTime: 2
    );

    private static readonly DmdOptions HiddenOptions = new()
    {
        Delays = 1,
        InputDelays = 3,
        Feedthrough = true,
    };

    public static TheoryData<string, DmdSolver> ObservablesAndSolvers()
    {
        TheoryData<string, DmdSolver> all = [];
        foreach (var solver in Enum.GetValues<DmdSolver>())
        {
            all.Add("linear", solver);
            all.Add("affine", solver);
        }
        // The other solvers take the error of a nonlinear observable for noise.
        foreach (string observables in new[] { "polynomial", "rbf", "fourier" })
        {
            all.Add(observables, DmdSolver.LeastSquares);
            all.Add(observables, DmdSolver.ForwardBackward);
        }
        return all;
    }

    [Fact]
    public void A_dead_time_of_five_steps_is_found_exactly()
    {
        var model = Dmd.Fit(FirstOrder(0.9, deadTime: 5).Runs(), new() { InputDelays = 5 });

        var k = Mat.Build(6, 6, (i, j) => j == i + 1 ? 1 : 0);
        k[0, 0] = 0.9;
        Planted.Close(k, Mat.From(model.GetK()), 1e-14);
        Planted.Close(Planted.Column(0, 0, 0, 0, 0, 1), model.GetB(), 1e-14);
        Assert.Empty(model.Warnings);
    }

    [Theory]
    [MemberData(nameof(ObservablesAndSolvers))]
    public void A_linear_plant_with_dead_time_and_feedthrough_is_exact(string observables, DmdSolver solver)
    {
        var model = Fit(observables, Hidden.Runs(inputs: 2), HiddenOptions with { Solver = solver });
        Assert.InRange(model.SimulationError(Hidden), 0, 1e-9);
        model.Has(Pole, 1e-9);
        Assert.Empty(model.Parts.Warnings);
    }

    [Theory]
    [MemberData(nameof(ObservablesAndSolvers))]
    public void More_delays_than_needed_stay_exact(string observables, DmdSolver solver)
    {
        var options = HiddenOptions with { Delays = 3, InputDelays = 7, Solver = solver };
        var model = Fit(observables, Hidden.Runs(inputs: 2), options);
        Assert.InRange(model.SimulationError(Hidden), 0, 1e-8);
        Assert.DoesNotContain(model.Warnings, warning => warning.Contains("identified"));
    }

    [Fact]
    public void More_delays_than_needed_add_only_zero_eigenvalues()
    {
        var values = Dmd.Fit(Hidden.Runs(inputs: 2), HiddenOptions with { Delays = 3, InputDelays = 7 }).Values();
        Assert.InRange((values[0] - Pole).Magnitude, 0, 1e-12);
        Assert.InRange(values[2].Magnitude, 0, 1e-6);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(2, 0)]
    [InlineData(2, 1)]
    public void Feedthrough_needs_no_earlier_inputs(int delays, int inputDelays)
    {
        var plant = FirstOrder(0.5, feedthrough: 2);
        var options = new DmdOptions
        {
            Delays = delays,
            InputDelays = inputDelays,
            Feedthrough = true,
        };
        var model = Dmd.Fit(plant.Runs(smoothing: 0.8), options);
        Assert.InRange(model.SimulationError(plant), 0, 1e-13);
    }

    [Fact]
    public void A_dictionary_lifts_the_row_without_its_feedthrough()
    {
        // The row's square is in the dictionary only once D is right. Encoding at every step then makes it exact.
        var plant = Scalar((s, u) => (0.6 * s) - (0.02 * s * s) + u, feedthrough: 1.5);
        var model = Fit("polynomial", plant.Runs(), new() { Feedthrough = true });
        var oneStep = Evaluator.Score(model, plant.Runs(seed: 5), new() { Horizon = 1 });
        Assert.InRange(oneStep.Mse, 0, 1e-20);
    }

    [Theory]
    [InlineData("linear", 40, 300, null)]
    [InlineData("linear", 40, 300, 2)]
    [InlineData("linear", 200, 30, 2)]
    [InlineData("polynomial", 200, 30, null)]
    public void A_field_with_dead_time_and_feedthrough_is_exact(string observables, int rows, int channels, int? rank)
    {
        var sensors = Planted.Normal(channels, 2, 2);
        var plant = Linear(Mat.From(Planted.R), Mat.Column([1, 0.5]), sensors, Planted.Normal(channels, 1, 3), 2);
        var options = new DmdOptions
        {
            InputDelays = 2,
            Feedthrough = true,
            Rank = rank ?? Rank.Auto,
        };
        var model = Fit(observables, plant.Runs(runs: 2, rows), options);
        Assert.InRange(model.SimulationError(plant), 0, 1e-10);
    }

    [Fact]
    public void Your_own_observables_see_only_the_outputs()
    {
        var plant = FirstOrder(0.9, deadTime: 2, feedthrough: -1);
        var own = new Planted.Observables(2, state => [state.Single(), Math.Sin(state[0])]);
        var model = Edmd.Fit(plant.Runs(), own, new() { InputDelays = 2, Feedthrough = true });
        Assert.InRange(model.SimulationError(plant), 0, 1e-12);
    }

    [Theory]
    [InlineData(DmdSolver.TotalLeastSquares, 0.006)]
    [InlineData(DmdSolver.ForwardBackward, 0.006)]
    [InlineData(DmdSolver.Optimized, 0.002)]
    public void The_solvers_for_noise_remove_its_bias_under_dead_time(DmdSolver solver, double tolerance)
    {
        var data = FirstOrder(0.9, deadTime: 3).Runs(rows: 3000, noise: 0.7);
        Assert.InRange(Dmd.Fit(data, new() { InputDelays = 3 }).Values()[0].Real, 0.8, 0.87);
        Dmd.Fit(data, new() { InputDelays = 3, Solver = solver }).Has(0.9, tolerance);
    }

    [Fact]
    public void Neither_a_ridge_nor_stability_touches_the_earlier_inputs()
    {
        var data = FirstOrder(1.01, deadTime: 2).Runs();
        var model = Dmd.Fit(
            data,
            new()
            {
                InputDelays = 2,
                Ridge = 1e-3,
                Stable = true,
            }
        );
        double[,] shift =
        {
            { 0, 0, 1, 0 },
            { 0, 0, 0, 1 },
        };
        var operators = Mat.From(model.GetK()).Beside(Mat.From(model.GetB()));
        Planted.Close(Mat.From(shift), operators.RowRange(1, 2), 0);
        model.Has(1, 1e-9);
    }

    [Theory]
    [InlineData(4)]
    [InlineData(30)]
    public void The_plants_eigenfunctions_are_right_beside_the_zero_eigenvalues_of_its_dead_time(int deadTime)
    {
        var plant = FirstOrder(0.9, deadTime);
        var model = Dmd.Fit(plant.Runs(), new() { InputDelays = deadTime });

        // The mode's amplitude is x plus each waiting input, discounted by the steps until it acts.
        var state = Planted.Normal(1, 1 + deadTime, 4);
        double expected = state.Data.Select((value, i) => value / Math.Pow(0.9, i)).Sum();
        Assert.Equal(expected, model.Spectrum.Eigenfunctions(state.ToArray())[0, 0].Real, 1e-10);
        Assert.InRange(model.Spectrum.Residuals(plant.Runs(seed: 1))[0], 0, 1e-13);
        Assert.All(model.Spectrum.GetAmplitudes(), amplitude => Assert.InRange(amplitude.Magnitude, 0, 1e3));
    }

    [Fact]
    public void An_unstable_plant_is_found_from_a_log_under_feedback()
    {
        var rng = new Rng(1);
        var states = new double[2000, 1];
        var inputs = new double[2000, 1];
        double x = 0;
        for (int t = 0; t < 2000; t++)
        {
            states[t, 0] = x;
            inputs[t, 0] = (-0.6 * x) + rng.Normal();
            x = (1.2 * x) + inputs[t, 0] + (0.01 * rng.Normal());
        }
        var model = Dmd.Fit(new([new(states, inputs: inputs)]));
        // Four standard errors, each about 0.01 / √2000.
        model.Has(1.2, 9e-4);
        Assert.Equal(1, model.GetB()[0, 0], 9e-4);
        Assert.DoesNotContain(model.Warnings, warning => warning.Contains("input"));
    }

    [Fact]
    public void Feedthrough_of_an_input_that_the_past_foretells_is_reported()
    {
        var u = Mat.Build(200, 1, (t, _) => Math.Sin(0.3 * t));
        var data = new Trajectories([new(FirstOrder(0.9)(u).ToArray(), inputs: u.ToArray())]);
        var model = Dmd.Fit(data, new() { InputDelays = 1, Feedthrough = true });
        Assert.Contains(model.Warnings, warning =>
            warning.StartsWith("The feedthrough cannot", StringComparison.Ordinal)
        );
    }
}
