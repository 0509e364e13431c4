using KoopmanNet.Models;
using KoopmanNet.Numerics;
using KoopmanNet.Tests.Fitting;
using KoopmanNet.Tests.Prediction;
using KoopmanNet.Tests.Storage;
using static KoopmanNet.Tests.Fitting.PlantRuns;

namespace KoopmanNet.Tests.Intervals;

/// <summary>Bagging of models with earlier inputs, feedthrough and input gains.</summary>
public class PlantBaggingTests
{
    private static readonly BaggingOptions Few = new() { Bags = 20, Level = 0.9 };

    [Theory]
    [InlineData("linear", DmdSolver.LeastSquares, 0)]
    [InlineData("linear", DmdSolver.TotalLeastSquares, 0)]
    [InlineData("linear", DmdSolver.Optimized, 0)]
    [InlineData("affine", DmdSolver.ForwardBackward, 0)]
    [InlineData("affine", DmdSolver.TotalLeastSquares, 0)]
    [InlineData("affine", DmdSolver.Optimized, 0)]
    [InlineData("linear", DmdSolver.LeastSquares, 2)]
    public void Each_bag_of_a_clean_plant_is_exact(string observables, DmdSolver solver, int delays)
    {
        var plant = FirstOrder(0.9, deadTime: 2, feedthrough: 0.5);
        var options = new DmdOptions
        {
            Delays = delays,
            InputDelays = 2 + delays,
            Feedthrough = true,
            Solver = solver,
        };
        var model = Fit(observables, plant.Runs(), options);
        var loaded = KoopmanModel.Load(new MemoryStream(ModelKinds.Bytes(model)));
        foreach (var member in Members(model, plant.Runs()).Concat(Members(loaded, plant.Runs())))
            Assert.InRange(member.SimulationError(plant), 0, 1e-10);
    }

    [Fact]
    public void The_interval_of_a_pole_under_dead_time_has_the_width_of_theory()
    {
        List<double> widths = [];
        int held = 0;
        for (int seed = 0; seed < 20; seed++)
        {
            var noise = Planted.Normal(2000, 1, 500 + seed).Times(0.2);
            Plant plant = u => FirstOrder(0.9, deadTime: 3)(u).Plus(FirstOrder(0.9)(noise));
            var data = plant.Runs(runs: 1, rows: 2000, seed: seed);
            var model = Bagging.Add(Dmd.Fit(data, new() { InputDelays = 3 }), data);

            // The standard error is the noise over the length of the part of x that the inputs do not explain.
            var inputs = Mat.Build(1996, 4, (t, j) => data[0].U[t + j, 0]);
            double error = 0.2 / LeastSquares.Residual(inputs, data[0].X.RowRange(3, 1996), 1996).Norm();
            var (lower, upper) = model.Spectrum.Eigenvalues[0].ModulusInterval!.Value;
            widths.Add((upper - lower) / (2 * 1.96 * error));
            held += lower <= 0.9 && 0.9 <= upper ? 1 : 0;
        }
        Assert.InRange(held, 17, 20);
        Assert.InRange(widths.Average(), 0.9, 1.1);
    }

    [Fact]
    public void A_bilinear_gain_is_fitted_again_in_each_bag()
    {
        var rng = new Rng(4);
        var data = Scalar((x, u) => ((0.5 + (0.2 * u)) * x) + u + (0.1 * rng.Normal())).Runs(runs: 1, rows: 3000);
        var model = Dmd.Fit(data, new() { InputEffect = InputEffect.Bilinear });
        var bagged = Bagging.Add(model, data, new() { Bags = 300 }).Parts;

        double centre = bagged.Dynamics.Centre[0];
        var linear = data[0].X.Beside(data[0].U);
        var products = Mat.Build(3000, 1, (t, _) => linear[t, 0] * (linear[t, 1] - centre));
        double error = 0.1 / LeastSquares.Residual(linear, products, 3000).Norm();
        var gains = bagged.Ensemble!.Operators.ColRange(2, 1).Copy().Data;
        Assert.Equal(0.2, gains.Average(), 3 * error);
        Assert.InRange(Math.Sqrt(gains.Average(gain => Math.Pow(gain - gains.Average(), 2))) / error, 0.8, 1.25);
    }

    [Fact]
    public void A_networks_gain_is_kept_and_is_not_taken_for_noise()
    {
        var random = PlantedPlants.Random(new(2, 1, 0), InputEffect.Neural, side: 2).Parts;
        var truth = new KoopmanModel(random with { Encoder = new(2), Decoder = new(2) });
        Plant plant = u => Mat.From(truth.Predict([1, 0], u.Rows, new() { Inputs = NextRows(u) }).States);
        var members = Members(truth, plant.Runs());
        Assert.All(members, member => Assert.Same(random.Dynamics.Gain, member.Parts.Dynamics.Gain));
        Assert.All(members, member => Planted.Close(truth.GetK(), member.GetK(), 1e-13));

        // The first row of a run is one step after the start, so each row's input is the next one of the forecast.
        static double[,] NextRows(Mat<double> u) => new Mat<double>(1, 1).Above(u).ToArray();
    }

    private static KoopmanModel[] Members(KoopmanModel model, Trajectories data)
    {
        ModelParts parts = Bagging.Add(model, data, Few).Parts;
        return parts.Ensemble!.Members(parts);
    }
}
