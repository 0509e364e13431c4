using System.Numerics;
using KoopmanNet.Numerics;
using KoopmanNet.Tests.Fitting;
using static KoopmanNet.Tests.Planted;

namespace KoopmanNet.Tests.Plants;

public sealed class SubspaceTests
{
    private static readonly Complex Pole = Complex.FromPolarCoordinates(0.9, 0.4);

    /// <summary>An oscillator of whose two states only the first is measured.</summary>
    private static readonly PlantRuns.Plant Oscillator = PlantRuns.Linear(
        Mat.From(Rotation(0.9, 0.4)),
        Mat.Column([0.0, 1]),
        Mat.Row([1.0, 0])
    );

    private static SubspaceOptions Reading(int rows, int latent) =>
        new()
        {
            Latent = latent,
            Delays = rows,
            InputDelays = rows,
        };

    [Theory]
    [InlineData(1, 1, false, 0)]
    [InlineData(2, 3, false, 1)]
    [InlineData(3, 2, true, 2)]
    public void A_planted_system_is_recovered_from_its_outputs(int inputs, int outputs, bool feedthrough, int seed)
    {
        var a = new Mat<double>(4, 4);
        Mat.From(Rotation(0.9, 0.4)).CopyTo(a.Block(0, 2, 0, 2));
        Mat.From(Rotation(0.7, 1.3)).CopyTo(a.Block(2, 2, 2, 2));
        Mat<double>? d = feedthrough ? Normal(outputs, inputs, seed + 20) : null;
        var plant = PlantRuns.Linear(a, Normal(4, inputs, seed), Normal(outputs, 4, seed + 10), d);

        var model = Subspace.Fit(plant.Runs(inputs: inputs), Reading(5, latent: 4) with { Feedthrough = feedthrough });

        model.Has(Pole, 1e-8);
        model.Has(Complex.FromPolarCoordinates(0.7, 1.3), 1e-8);
        Assert.InRange(model.SimulationError(plant), 0, 1e-8);
    }

    [Fact]
    public void The_order_is_lowered_to_what_the_data_has() =>
        Assert.Equal(2, Subspace.Fit(Oscillator.Runs(), Reading(6, latent: 5)).Latent);

    [Fact]
    public void Sensor_noise_does_not_bias_the_poles_as_it_does_for_least_squares()
    {
        var data = Oscillator.Runs(runs: 1, rows: 5000, noise: 0.5);
        var lagged = Dmd.Fit(data, new() { Delays = 1, InputDelays = 1 });

        Subspace.Fit(data, Reading(12, latent: 2)).Has(Pole, 0.012);
        Assert.InRange(lagged.Values().Min(value => (value - Pole).Magnitude), 0.1, 1);
    }

    [Fact]
    public void Offsets_and_units_change_nothing()
    {
        PlantRuns.Plant inPascals = inputs =>
        {
            var outputs = Oscillator(inputs);
            return Mat.Build(outputs.Rows, 1, (row, _) => 1e5 + (300 * outputs[row, 0]));
        };
        var model = Subspace.Fit(inPascals.Runs(), Reading(3, latent: 2));

        model.Has(Pole, 1e-8);
        Assert.InRange(model.SimulationError(inPascals), 0, 1e-10);
    }

    [Fact]
    public void An_unstable_pole_is_found_under_feedback_and_pulled_in_on_request()
    {
        var data = Workflows.Cases.UnstableUnderFeedback(2000);

        Subspace.Fit(data, Reading(2, latent: 1)).Has(1.2, 1e-3);
        var stable = Subspace.Fit(data, Reading(2, latent: 1) with { Stable = true });
        Assert.InRange(stable.Spectrum.Eigenvalues[0].Modulus, 0, 1 + 1e-12);
    }

    [Fact]
    public void Nothing_depends_on_the_level_of_an_output_that_integrates()
    {
        var data = FreeAxis.Runs(runs: 1, rows: 600, noise: 0.02);
        var model = Subspace.Fit(data, Reading(8, latent: 2) with { Integrators = data.Columns.States });

        model.Has(0.8, 0.02);
        AssertShiftsWithItsStart(model, tolerance: 1e-7);
    }

    [Fact]
    public void An_unknown_integrator_is_refused_by_name()
    {
        var options = Reading(3, latent: 2) with { Integrators = ["angle"] };
        var error = Assert.Throws<KoopmanException>(() => Subspace.Fit(Oscillator.Runs(), options));

        Assert.Equal("model.integrators", error.Setting);
        Assert.Contains("'angle'", error.Message, StringComparison.Ordinal);
    }

    /// <summary>position' = position + 0.1 speed and speed' = 0.8 speed + u, with the position measured.</summary>
    internal static PlantRuns.Plant FreeAxis { get; } =
        PlantRuns.Linear(new([1, 0.1, 0, 0.8], 2, 2), Mat.Column([0.0, 1]), Mat.Row([1.0, 0]));

    /// <summary>Moving every past output by 1,000 must move the whole forecast by as much.</summary>
    internal static void AssertShiftsWithItsStart(KoopmanModel model, double tolerance)
    {
        const double Shift = 1000;
        double[] start = model.GetFirstState();
        double[] shifted = [.. start.Select((value, i) => i <= model.Delays ? value + Shift : value)];
        var options = new ForecastOptions { Inputs = Normal(300, 1, seed: 5).ToArray() };

        var change = Mat.From(model.Predict(shifted, 300, options).States)
            .Minus(Mat.From(model.Predict(start, 300, options).States));
        Assert.All(change.Data, value => Assert.Equal(Shift, value, tolerance));
    }
}
