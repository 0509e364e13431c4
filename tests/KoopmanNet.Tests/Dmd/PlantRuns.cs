using KoopmanNet.Numerics;

namespace KoopmanNet.Tests.Fitting;

/// <summary>Runs of small plants with inputs, and the error of a model that simulates them.</summary>
internal static class PlantRuns
{
    /// <summary>Gives a run's outputs, a row for each row of its inputs.</summary>
    public delegate Mat<double> Plant(Mat<double> inputs);

    /// <summary>s' = A s + B u[t − deadTime] from rest, seen as x = C s + D u.</summary>
    public static Plant Linear(Mat<double> a, Mat<double> b, Mat<double> c, Mat<double>? d = null, int deadTime = 0) =>
        inputs =>
        {
            var states = new Mat<double>(inputs.Rows, a.Rows);
            for (int t = deadTime; t < inputs.Rows - 1; t++)
            {
                var driven = inputs.RowRange(t - deadTime, 1).TimesTransposed(b);
                states.RowRange(t, 1).TimesTransposed(a).Plus(driven).CopyTo(states.RowRange(t + 1, 1));
            }
            var outputs = states.TimesTransposed(c);
            return d is null ? outputs : outputs.Plus(inputs.TimesTransposed(d.Value));
        };

    /// <summary>s' = pole · s + u[t − deadTime], seen as x = s + feedthrough · u.</summary>
    public static Plant FirstOrder(double pole, int deadTime = 0, double feedthrough = 0) =>
        Linear(Mat.Row([pole]), Mat.Row([1]), Mat.Row([1]), Mat.Row([feedthrough]), deadTime);

    /// <summary>s' = step(s, u) from 1, seen as x = s + feedthrough · u.</summary>
    public static Plant Scalar(Func<double, double, double> step, double feedthrough = 0) =>
        inputs =>
        {
            var states = new Mat<double>(inputs.Rows, 1);
            states[0, 0] = 1;
            for (int t = 1; t < inputs.Rows; t++)
                states[t, 0] = step(states[t - 1, 0], inputs[t - 1, 0]);
            return states.Plus(inputs, feedthrough);
        };

    /// <summary>Runs under normal inputs about a mean, each a weighted mean of the last one and a new draw.</summary>
    public static Trajectories Runs(
        this Plant plant,
        int runs = 3,
        int rows = 150,
        int inputs = 1,
        double noise = 0,
        double smoothing = 0,
        int seed = 0
    )
    {
        return new(Enumerable.Range(0, runs).Select(Run));

        Trajectory Run(int run)
        {
            long stream = (seed * 1000L) + (2 * run);
            var u = Planted.Normal(rows, inputs, stream);
            for (int t = 1; t < rows; t++)
                Blas.Combine<double>(u.Row(t), 1 - smoothing, u.Row(t), smoothing, u.Row(t - 1));
            Blas.Affine<double>(u.Data, u.Data, before: 0.3, factor: 1, after: 0);
            var x = plant(u);
            return new(x.Plus(Planted.Normal(rows, x.Cols, stream + 1), noise).ToArray(), inputs: u.ToArray());
        }
    }

    /// <summary>
    /// The largest error in simulating a new run from its first state, relative to its largest output.
    /// </summary>
    public static double SimulationError(this KoopmanModel model, Plant plant, int rows = 80)
    {
        var layout = model.Parts.Layout;
        var run = plant.Runs(runs: 1, rows, layout.Inputs, seed: 99).WholeRuns()[0];
        int start = layout.History + 5;
        int steps = rows - start - 1;
        var inputs = run.U.RowRange(start, steps + 1).ToArray();
        var forecast = Mat.From(model.Predict(layout.StateAt(run, start), steps, new() { Inputs = inputs }).States);
        var truth = run.X.RowRange(start + 1, steps).Copy();
        return forecast.IsFinite()
            ? forecast.Minus(truth).Data.Max(Math.Abs) / truth.Data.Max(Math.Abs)
            : double.PositiveInfinity;
    }

    public static KoopmanModel Fit(string observables, Trajectories data, DmdOptions options) =>
        observables switch
        {
            "linear" => Dmd.Fit(data, options),
            "affine" => Edmd.Fit(data, new PolynomialOptions { Degree = 1 }, options),
            "polynomial" => Edmd.Fit(data, new PolynomialOptions { Degree = 2 }, options),
            "rbf" => Edmd.Fit(data, new RbfOptions { Features = 4 }, options),
            "fourier" => Edmd.Fit(data, new FourierOptions { Features = 4 }, options),
            _ => throw new ArgumentException($"There are no observables called {observables}."),
        };
}
