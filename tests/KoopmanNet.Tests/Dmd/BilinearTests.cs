using KoopmanNet.Numerics;
using static KoopmanNet.Tests.Fitting.PlantRuns;

namespace KoopmanNet.Tests.Fitting;

/// <summary>Classical fits whose inputs' effect depends on the state.</summary>
public class BilinearTests
{
    private static readonly DmdOptions Bilinear = new() { InputEffect = InputEffect.Bilinear };

    [Theory]
    [InlineData("linear")]
    [InlineData("affine")]
    [InlineData("polynomial")]
    [InlineData("rbf")]
    [InlineData("fourier")]
    public void An_input_that_scales_the_state_is_exact(string observables)
    {
        var data = Scalar((x, u) => (0.95 + (0.3 * u)) * x).Runs(runs: 30, rows: 6);
        var model = Fit(observables, data, Bilinear);
        var forecast = model.Predict([-0.8], 3, new() { Inputs = Planted.Column(1, 1, 1) });
        Planted.Close(Planted.Column(-1, -1.25, -1.5625), forecast.States, 1e-8);
        Assert.Empty(model.Parts.Warnings);
    }

    [Theory]
    [InlineData("linear")]
    [InlineData("affine")]
    public void K_holds_at_the_mean_input(string observables)
    {
        var data = Scalar((x, u) => ((0.5 + (0.2 * u)) * x) + u).Runs(runs: 1);
        double mean = data[0].U.Data.SkipLast(1).Average();
        var model = Fit(observables, data, Bilinear);
        Assert.Equal(mean, model.GetOperatingInput()![0], 1e-15);
        model.Has(0.5 + (0.2 * mean), 1e-14);
    }

    [Theory]
    [InlineData("linear")]
    [InlineData("affine")]
    public void It_combines_with_earlier_inputs_and_feedthrough(string observables)
    {
        var plant = Scalar((s, u) => ((0.5 + (0.2 * u)) * s) + u, feedthrough: 0.8);
        var model = Fit(observables, plant.Runs(), Bilinear with { InputDelays = 2, Feedthrough = true });
        Assert.InRange(model.SimulationError(plant), 0, 1e-10);
    }

    [Theory]
    [InlineData("linear", 2, 1.0)]
    [InlineData("linear", 3, 1e-9)]
    [InlineData("linear", 400, 1.0)]
    [InlineData("affine", 5, 1.0)]
    public void Two_inputs_are_exact_however_the_state_is_seen(string observables, int channels, double unit)
    {
        var sensors = Planted.Normal(channels, 2, 1);
        Blas.Scale<double>(sensors.Row(0), sensors.Row(0), unit);
        Plant plant = inputs => TwoInputs(inputs).TimesTransposed(sensors);
        var model = Fit(observables, plant.Runs(runs: 2, rows: 60, inputs: 2), Bilinear);
        Assert.InRange(model.SimulationError(plant), 0, 1e-11);
    }

    [Fact]
    public void Stability_bounds_K_and_says_that_it_does_no_more()
    {
        var data = Scalar((x, u) => ((1.02 + (0.1 * u)) * x) + u).Runs(runs: 20, rows: 10);
        var model = Dmd.Fit(data, Bilinear with { Stable = true });
        model.Has(1, 1e-9);
        Assert.Contains(model.Warnings, warning => warning.Contains("mean input"));
    }

    [Theory]
    [InlineData(InputEffect.Neural, DmdSolver.LeastSquares, 1, "neural observables")]
    [InlineData(InputEffect.Neural, DmdSolver.Optimized, 1, "neural observables")]
    [InlineData(InputEffect.Bilinear, DmdSolver.LeastSquares, 0, "no inputs")]
    [InlineData(InputEffect.Bilinear, DmdSolver.TotalLeastSquares, 1, "least-squares")]
    [InlineData(InputEffect.Bilinear, DmdSolver.ForwardBackward, 1, "least-squares")]
    [InlineData(InputEffect.Bilinear, DmdSolver.Optimized, 1, "least-squares")]
    public void A_combination_without_meaning_is_refused(
        InputEffect effect,
        DmdSolver solver,
        int inputs,
        string advice
    )
    {
        var data = Planted.Runs(Planted.C, 2, 30, inputs > 0 ? Planted.CInput : null);
        var error = Assert.Throws<KoopmanException>(() =>
            Dmd.Fit(data, new() { InputEffect = effect, Solver = solver })
        );
        Assert.Contains(advice, error.Message);
        Assert.Contains("model.input_effect", error.Message);
    }

    [Fact]
    public void Too_many_products_are_refused_before_the_fit()
    {
        var data = new Trajectories([new(Planted.Normal(300, 100, 1).ToArray(), inputs: new double[300, 60])]);
        Assert.Contains("6,100 regressors", Assert.Throws<KoopmanException>(() => Dmd.Fit(data, Bilinear)).Message);
    }

    /// <summary>A damped rotation, whose angle one input changes and whose damping the other does.</summary>
    private static Mat<double> TwoInputs(Mat<double> u)
    {
        var x = new Mat<double>(u.Rows, 2);
        for (int t = 0; t < u.Rows - 1; t++)
        {
            double radius = 0.7 + (0.1 * u[t, 0]);
            double turn = 0.3 + (0.1 * u[t, 1]);
            x[t + 1, 0] = (radius * x[t, 0]) - (turn * x[t, 1]) + u[t, 0];
            x[t + 1, 1] = (turn * x[t, 0]) + (radius * x[t, 1]) - u[t, 1];
        }
        return x;
    }
}
