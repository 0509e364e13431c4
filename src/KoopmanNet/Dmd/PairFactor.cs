using KoopmanNet.Numerics;

namespace KoopmanNet;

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
internal sealed record PairFactor(Mat<double> X, Mat<double> U, Mat<double> Y, Mat<double> States, long Count, bool HasConstant)
{
    /// <summary>What the columns of X and Y were divided by, if anything.</summary>
    public double[]? Units { get; private init; }

    /// <summary>Gives the observables one size, where their units differ so much that an SVD would lose the small ones.</summary>
    public PairFactor InCommonUnits()
    {
        double[] lengths = [.. Enumerable.Range(0, X.Cols).Select(j => X.ColRange(j, 1).Norm())];
        double longest = lengths.Max();
        if (!lengths.Any(length => length > 0 && length < 1e-7 * longest))
            return this;
        double[] units = [.. lengths.Select(length => length > 0 ? Math.ScaleB(1, Math.ILogB(length)) : 1)];
        return this with { X = Scaled(X), Y = Scaled(Y), Units = units };

        Mat<double> Scaled(Mat<double> values) => Mat.Build(values.Rows, values.Cols, (i, j) => values[i, j] / units[j]);
    }

    /// <summary>Multiplies each row by a power of its observable's unit.</summary>
    public Mat<double> TimesUnits(Mat<double> rows, int power) =>
        Units is null ? rows : Mat.Build(rows.Rows, rows.Cols, (i, j) => rows[i, j] * Math.Pow(Units[i], power));

    /// <summary>Factors the pairs. Least squares needs Y only within the span of X and U; the other solvers need all of it.</summary>
    public static PairFactor Of(PairSource source, Pipeline lift, DmdSolver solver, bool withStates, CancellationToken cancellation = default)
    {
        int features = lift.Outputs, inputs = source.Columns.Inputs.Count, channels = withStates ? source.Channels : 0, lifted = (2 * features) + inputs;
        var (count, r) = source.Factor(solver == DmdSolver.LeastSquares ? features + inputs : lifted, lifted + channels, (pairs, first, block) =>
        {
            using var scratch = Scratch.Open();
            var state = scratch.Take(lift.Inputs, block.Cols);
            pairs.States(first, 0, state);
            lift.Apply(state, block.RowRange(0, features));
            state.RowRange(state.Rows - channels, channels).CopyTo(block.RowRange(lifted, channels));
            pairs.Inputs(first, block.RowRange(features, inputs));
            lift.Apply(pairs, first, 1, block.RowRange(features + inputs, features));
        }, cancellation);
        return new(r.ColRange(0, features), r.ColRange(features, inputs), r.ColRange(features + inputs, features), r.ColRange(lifted, channels), count,
            HasConstant: lift.Layers is [.., PolynomialLayer or RbfLayer or FourierLayer]);
    }
}
