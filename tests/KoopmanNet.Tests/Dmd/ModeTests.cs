using System.Numerics;
using KoopmanNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using static KoopmanNet.Tests.Planted;

namespace KoopmanNet.Tests.Fitting;

public class ModeTests
{
    [Theory]
    [InlineData(DmdModes.Exact, 40, 8, 5)]
    [InlineData(DmdModes.Exact, 12, 60, 5)]
    [InlineData(DmdModes.Exact, 12, 60, 11)]
    [InlineData(DmdModes.Projected, 40, 8, 5)]
    [InlineData(DmdModes.Projected, 12, 60, 5)]
    public void Modes_and_forecasts_follow_the_textbook_formulas(DmdModes kind, int rows, int channels, int rank)
    {
        var data = Runs(Rotation(0.99, 0.4), 1, rows)
            .Through(Normal(channels, 2, 1))[0]
            .X.Plus(Normal(rows, channels, 2), 0.3);
        var snapshots = Matrix<double>.Build.DenseOfArray(data.ToArray()).Transpose();
        var svd = snapshots.RemoveColumn(rows - 1).Svd();
        var u = svd.U.SubMatrix(0, channels, 0, rank);
        var image =
            snapshots.RemoveColumn(0)
            * svd.VT.SubMatrix(0, rank, 0, rows - 1).Transpose()
            * svd.W.SubMatrix(0, rank, 0, rank).Inverse();
        var evd = (u.Transpose() * image).ToComplex().Evd();
        var w = (kind == DmdModes.Exact ? image : u).ToComplex() * evd.EigenVectors;
        var b = w.QR().Solve(snapshots.Column(0).ToComplex());

        var model = Dmd.Fit(One(data.ToArray()), new() { Rank = rank, Modes = kind });
        for (int i = 0; i < rank; i++)
        {
            int at = Array.FindIndex(model.Values(), value => (value - evd.EigenValues[i]).Magnitude < 1e-10);
            for (int c = 0; c < channels; c++)
                Assert.InRange(
                    (
                        (w[c, i] * b[i]) - (model.Spectrum.GetModes()[at, c] * model.Spectrum.GetAmplitudes()[at])
                    ).Magnitude,
                    0,
                    1e-9
                );
        }
        double[] times = [0, 1, 2.5, -1, 30];
        var expected = Mat.Build(times.Length, channels, (k, c) =>
            Enumerable.Range(0, rank).Sum(i => (w[c, i] * b[i] * Complex.Pow(evd.EigenValues[i], times[k])).Real)
        );
        Close(expected.ToArray(), model.Predict(data.Row(0), times).States, 1e-8);
    }

    [Fact]
    public void A_zero_eigenvalue_has_its_exact_mode_unless_that_is_zero()
    {
        // The first axis halves, the second goes to the fourth, which no pair starts from, and the third vanishes.
        double[,] a =
        {
            { 0.5, 0, 0, 0 },
            { 0, 0, 0, 0 },
            { 0, 0, 0, 0 },
            { 0.25, 1, 0, 0 },
        };
        var model = Dmd.Fit(
            new(Enumerable.Range(0, 8).Select(i => new Trajectory(Path(a, [.. Normal(1, 3, i).Data, 0], 2))))
        );
        var modes = Mat.Build(3, 4, (i, c) => model.Spectrum.GetModes()[i, c].Magnitude);
        Close(Mat.Row([2 / Math.Sqrt(5), 0, 0, 1 / Math.Sqrt(5)]), modes.RowRange(0, 1), 1e-12);
        Close(new Mat<double>(2, 2), modes.Block(1, 2, 0, 2), 1e-12);
    }

    [Fact]
    public void A_wide_fit_of_every_snapshot_replays_its_training_run()
    {
        var data = Normal(9, 50, 1);
        var forecast = Dmd.Fit(One(data.ToArray()), new() { Modes = DmdModes.Projected })
            .Predict(data.Row(0), 7)
            .States;
        Close(data.RowRange(1, 7).ToArray(), forecast, 1e-11);
    }

    [Fact]
    public void Eigenfunctions_advance_by_their_eigenvalues_and_start_at_the_amplitudes()
    {
        var data = Runs(R, 6, 10);
        var spectrum = Edmd.Fit(data, new PolynomialOptions { Degree = 2 }).Spectrum;
        var values = spectrum.Eigenfunctions(data[0].GetStates());
        var all = Enumerable.Range(0, 6);
        foreach (int i in all)
            Assert.InRange((values[4, i] - (spectrum.Eigenvalues[i].Value * values[3, i])).Magnitude, 0, 1e-11);
        foreach (int c in new[] { 0, 1 })
            Assert.Equal(
                data[0].X[7, c],
                all.Sum(i =>
                    (
                        spectrum.GetModes()[i, c]
                        * spectrum.GetAmplitudes()[i]
                        * Complex.Pow(spectrum.Eigenvalues[i].Value, 7)
                    ).Real
                ),
                1e-11
            );
    }

    [Fact]
    public void Residuals_tell_true_eigenvalues_from_spurious_ones()
    {
        // The third channel is noise, which has no dynamics to find.
        Trajectories Data(int seed) =>
            new(
                Runs(C, 20, 10, CInput, seed: seed)
                    .Select(
                        (run, i) =>
                            new Trajectory(
                                run.X.Beside(Normal(10, 1, 500 + (100 * seed) + i)).ToArray(),
                                inputs: run.GetInputs()
                            )
                    )
            );
        double[] residuals = Dmd.Fit(Data(0)).Spectrum.Residuals(Data(1));
        Assert.All(residuals[..2], residual => Assert.InRange(residual, 0, 1e-12));
        Assert.InRange(residuals[2], 0.8, 1.3);
        Assert.All(Model(Rotation(0.95, 0.5)).Spectrum.Residuals(Runs(R, 3, 9)), residual =>
            Assert.Equal(2 * 0.95 * Math.Sin(0.1), residual, 1e-12)
        );
    }
}
