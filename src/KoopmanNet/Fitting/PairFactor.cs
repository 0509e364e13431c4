using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// A few rows that stand for all the pairs in any least-squares problem: the R of a QR of their observables, inputs, next
/// observables and states. Lifted data is made block by block and never held whole.
/// </summary>
/// <param name="X">The observables of each pair's first state.</param>
/// <param name="U">Its inputs.</param>
/// <param name="Y">The observables of its second state.</param>
/// <param name="States">The newest row of the first state, for the decoder.</param>
/// <param name="Count">The number of pairs.</param>
/// <param name="HasConstant">Whether the first observable is 1.</param>
internal sealed record PairFactor(
    Mat<double> X,
    Mat<double> U,
    Mat<double> Y,
    Mat<double> States,
    long Count,
    bool HasConstant
)
{
    /// <summary>Sizes in a smaller ratio than this are taken to be in different units.</summary>
    public const double FarApart = 1e-7;

    /// <summary>What the columns of X and Y were divided by, if anything.</summary>
    public double[]? Units { get; private init; }

    /// <summary>For total least squares: a map of the observables under which their noise is the same in every direction.</summary>
    public Mat<double>? EvenNoise { get; init; }

    /// <summary>Gives the observables one size, where their units differ so much that an SVD would lose the small ones.</summary>
    public PairFactor InCommonUnits()
    {
        double[] lengths = [.. Enumerable.Range(0, X.Cols).Select(j => X.ColRange(j, 1).Norm())];
        double longest = lengths.Max();
        if (!lengths.Any(length => length > 0 && length < FarApart * longest))
            return this;
        double[] units = [.. lengths.Select(length => length > 0 ? Math.ScaleB(1, Math.ILogB(length)) : 1)];
        return this with { X = Scaled(X), Y = Scaled(Y), Units = units };

        Mat<double> Scaled(Mat<double> values) =>
            Mat.Build(values.Rows, values.Cols, (i, j) => values[i, j] / units[j]);
    }

    /// <summary>Multiplies each row by a power of its observable's unit.</summary>
    public Mat<double> TimesUnits(Mat<double> rows, int power) =>
        Units is null ? rows : Mat.Build(rows.Rows, rows.Cols, (i, j) => rows[i, j] * Math.Pow(Units[i], power));

    public static bool StartsWithConstant(Pipeline lift) =>
        lift.Layers is [.., PolynomialLayer or RbfLayer or FourierLayer];

    public static PairFactor Of(
        PairSource source,
        Pipeline lift,
        DmdSolver solver,
        bool withStates,
        CancellationToken cancellation = default
    )
    {
        var shape = new Shape(lift, source.Columns.Inputs.Count, withStates ? source.Channels : 0, solver);
        var (count, r) = source.Factor(shape.Pivots, shape.Columns, shape.Fill, cancellation);
        return shape.Split(r, count) with
        {
            EvenNoise = solver == DmdSolver.TotalLeastSquares ? TotalLeastSquares.EvenNoise(source, lift) : null,
        };
    }

    /// <summary>The columns of the QR: X, U, Y and the states.</summary>
    internal sealed record Shape(Pipeline Lift, int Inputs, int Channels, DmdSolver Solver)
    {
        /// <summary>Least squares needs Y only within the span of X and U; the other solvers need all of it.</summary>
        public int Pivots => Solver == DmdSolver.LeastSquares ? Features + Inputs : Lifted;

        public int Columns => Lifted + Channels;

        private int Features => Lift.Outputs;

        private int Lifted => (2 * Features) + Inputs;

        public void Fill(Windows pairs, long first, Mat<double> block)
        {
            using var scratch = Scratch.Open();
            var state = scratch.Take(Lift.Inputs, block.Cols);
            pairs.States(first, 0, state);
            Lift.Apply(state, block.RowRange(0, Features));
            state.RowRange(state.Rows - Channels, Channels).CopyTo(block.RowRange(Lifted, Channels));
            pairs.Inputs(first, block.RowRange(Features, Inputs));
            Lift.Apply(pairs, first, 1, block.RowRange(Features + Inputs, Features));
        }

        public PairFactor Split(Mat<double> r, long count) =>
            new(
                r.ColRange(0, Features),
                r.ColRange(Features, Inputs),
                r.ColRange(Features + Inputs, Features),
                r.ColRange(Lifted, Channels),
                count,
                StartsWithConstant(Lift)
            );
    }
}
