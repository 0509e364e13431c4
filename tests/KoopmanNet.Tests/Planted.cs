using System.Numerics;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Tests;

/// <summary>Linear systems with known answers, and their runs.</summary>
internal static class Planted
{
    public static double[,] S =>
        new[,]
        {
            { 0.9, 0 },
            { 0, 0.5 },
        };

    public static double[,] R => Rotation(0.95, 0.3);

    public static double[,] C =>
        new[,]
        {
            { 0.9, 0.1 },
            { 0, 0.5 },
        };

    public static double[,] CInput =>
        new double[,]
        {
            { 0 },
            { 1 },
        };

    public static double[,] Rotation(double radius, double angle) =>
        new[,]
        {
            { radius * Math.Cos(angle), -radius * Math.Sin(angle) },
            { radius * Math.Sin(angle), radius * Math.Cos(angle) },
        };

    public static Mat<double> Normal(int rows, int cols, long seed)
    {
        var rng = new Rng(seed);
        return Mat.Build(rows, cols, (_, _) => rng.Normal());
    }

    /// <summary>The start, and a row for each step of x' = A x + B u.</summary>
    public static double[,] Path(double[,] a, double[] start, int rows, double[,]? b = null, double[,]? inputs = null)
    {
        var x = new double[rows, start.Length];
        for (int k = 0; k < rows; k++)
        {
            for (int i = 0; i < start.Length; i++)
            {
                x[k, i] =
                    k == 0
                        ? start[i]
                        : Enumerable.Range(0, start.Length).Sum(j => a[i, j] * x[k - 1, j])
                            + Enumerable.Range(0, b?.GetLength(1) ?? 0).Sum(j => b![i, j] * inputs![k - 1, j]);
            }
        }
        return x;
    }

    /// <summary>Runs from random starts under random inputs, with noise on what is measured.</summary>
    public static Trajectories Runs(
        double[,] a,
        int runs,
        int rows,
        double[,]? b = null,
        double noise = 0,
        int seed = 0
    ) =>
        new(
            Enumerable
                .Range(0, runs)
                .Select(run =>
                {
                    long stream = (seed * 1_000_000L) + (3 * run);
                    var inputs = b is null ? null : Normal(rows, b.GetLength(1), stream).ToArray();
                    var states = Mat.From(Path(a, Normal(1, a.GetLength(0), stream + 1).Data, rows, b, inputs));
                    return new Trajectory(
                        states.Plus(Normal(rows, states.Cols, stream + 2), noise).ToArray(),
                        inputs: inputs
                    );
                })
        );

    public static Trajectories One(double[,] states, double[]? times = null, double? dt = null) =>
        new([new(states, times)], dt);

    public static Trajectories Sampled(IEnumerable<double> times, Func<double, double[]> state)
    {
        double[] t = [.. times];
        double[][] rows = [.. t.Select(state)];
        return One(Mat.Build(t.Length, rows[0].Length, (i, j) => rows[i][j]).ToArray(), t);
    }

    public static double[,] Column(params double[] values) => Mat.Column(values).ToArray();

    /// <summary>The same runs, each state multiplied by a matrix.</summary>
    public static Trajectories Through(this Trajectories data, Mat<double> map) =>
        new(
            data.Select(run => new Trajectory(run.X.TimesTransposed(map).ToArray(), run.T, run.GetInputs())),
            data.GivenDt
        );

    public static Complex[] Values(this KoopmanModel model) => [.. model.Spectrum.Eigenvalues.Select(e => e.Value)];

    public static void Has(this KoopmanModel model, Complex eigenvalue, double tolerance) =>
        Assert.InRange(model.Values().Min(value => (value - eigenvalue).Magnitude), 0, tolerance);

    public static void Close(double[,] expected, double[,] actual, double tolerance) =>
        Close(Mat.From(expected), Mat.From(actual), tolerance);

    public static void Close(Mat<double> expected, Mat<double> actual, double tolerance)
    {
        Assert.Equal((expected.Rows, expected.Cols), (actual.Rows, actual.Cols));
        Assert.InRange(
            expected
                .Minus(actual)
                .Data.Select(error => double.IsNaN(error) ? double.PositiveInfinity : Math.Abs(error))
                .DefaultIfEmpty()
                .Max(),
            0,
            tolerance
        );
    }

    /// <summary>A model with this K, whose observables are the state unless layers are given.</summary>
    public static KoopmanModel Model(double[,] k, Layer? encoder = null, Layer? decoder = null) =>
        new(
            new()
            {
                Observables = ObservableKind.Linear,
                Latent = k.GetLength(0),
                Columns = new ColumnNames().Complete(k.GetLength(0), 0),
                Dt = 1,
                Encoder = new(k.GetLength(0), encoder is null ? [] : [encoder]),
                Layout = new(k.GetLength(0), 0, 0),
                Dynamics = new(Mat.From(k), new(k.GetLength(0), 0)),
                Decoder = new(k.GetLength(0), decoder is null ? [] : [decoder]),
                FirstState = [.. Enumerable.Repeat(1.0, k.GetLength(0))],
                FirstTime = 0,
            }
        );

    /// <summary>A dictionary from a function.</summary>
    public sealed class Observables(int count, Func<double[], double[]> lift) : IObservables
    {
        public int Count => count;

        public void Lift(ReadOnlySpan<double> state, Span<double> observables) =>
            lift(state.ToArray()).CopyTo(observables);
    }
}
