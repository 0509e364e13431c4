using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>The columns of the QR behind a <see cref="PairFactor"/>: X, U, Y and the states, in that order.</summary>
internal sealed class PairColumns
{
    private readonly Pipeline lift;
    private readonly int inputs;
    private readonly int channels;
    private readonly Mat<double>? noiseWhitener;

    /// <param name="source">The pairs.</param>
    /// <param name="lift">Takes a state to its observables.</param>
    /// <param name="solver">What will use the factor.</param>
    /// <param name="withStates">Whether a decoder will be fitted too.</param>
    public PairColumns(PairSource source, Pipeline lift, DmdSolver solver, bool withStates)
    {
        this.lift = lift;
        inputs = source.Layout.Inputs;
        channels = withStates ? source.Channels : 0;
        if (solver == DmdSolver.TotalLeastSquares)
            noiseWhitener = TotalLeastSquares.NoiseWhitener(source, lift);
        // Least squares needs Y only within the span of X and U. The other solvers need all of it.
        Pivots = solver == DmdSolver.LeastSquares ? FirstOfY : FirstOfStates;
    }

    /// <summary>How many of the columns are made triangular.</summary>
    public int Pivots { get; }

    public int Count => FirstOfStates + channels;

    private int Features => lift.Outputs;

    private int FirstOfY => Features + inputs;

    private int FirstOfStates => FirstOfY + Features;

    public static bool IsBuiltInDictionary(Layer layer) => layer is PolynomialLayer or RbfLayer or FourierLayer;

    /// <summary>Whether the first observable is 1, as in each built-in dictionary at full rank.</summary>
    public static bool StartsWithConstant(Pipeline lift) => lift.Layers is [.., var last] && IsBuiltInDictionary(last);

    /// <summary>Whether the observables are in units of the user's choosing, which may differ by many orders.</summary>
    public static bool IsUnscaled(Pipeline lift) => lift.Layers is [] or [CustomLayer];

    /// <summary>Writes the pairs from <paramref name="first"/> on, one in each column of the block.</summary>
    public void Fill(Windows pairs, long first, Mat<double> block)
    {
        using var scratch = Scratch.Open();
        var state = scratch.Take(lift.Inputs, block.Cols);
        pairs.States(first, step: 0, state);
        lift.Apply(state, block.RowRange(0, Features));
        pairs.Inputs(first, block.RowRange(Features, inputs));
        lift.Apply(pairs, first, step: 1, block.RowRange(FirstOfY, Features));
        state.RowRange(pairs.Layout.NewestRowOffset, channels).CopyTo(block.RowRange(FirstOfStates, channels));
    }

    /// <summary>Names the columns of the R of so many pairs.</summary>
    public PairFactor Split(Mat<double> r, long count) =>
        new(
            X: r.ColRange(0, Features),
            U: r.ColRange(Features, inputs),
            Y: r.ColRange(FirstOfY, Features),
            States: r.ColRange(FirstOfStates, channels),
            count,
            StartsWithConstant(lift)
        )
        {
            NoiseWhitener = noiseWhitener,
        };
}
