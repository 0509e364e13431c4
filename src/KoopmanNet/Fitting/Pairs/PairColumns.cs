using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// The columns of the QR behind a <see cref="PairFactor"/>: X, U, the products, Y and the states, in that order.
/// </summary>
internal sealed class PairColumns
{
    private readonly Pipeline lift;
    private readonly InputTerms terms;
    private readonly int products;
    private readonly int channels;
    private readonly Mat<double>? noiseWhitener;

    /// <param name="source">The pairs.</param>
    /// <param name="lift">Takes what the encoder reads to the observables.</param>
    /// <param name="terms">How the inputs enter.</param>
    /// <param name="solver">What will use the factor.</param>
    /// <param name="withStates">Whether a decoder will be fitted too.</param>
    public PairColumns(PairSource source, Pipeline lift, InputTerms terms, DmdSolver solver, bool withStates)
    {
        RequireRoom(lift.Outputs, terms);
        this.lift = lift;
        this.terms = terms;
        products = (int)terms.Products(Features);
        channels = withStates ? source.Channels : 0;
        if (solver == DmdSolver.TotalLeastSquares)
            noiseWhitener = TotalLeastSquares.NoiseWhitener(source, lift);
        // Least squares needs Y only within the span of the regressors. The other solvers need all of it.
        Pivots = solver == DmdSolver.LeastSquares ? FirstOfY : FirstOfStates;
    }

    /// <summary>A term of the dynamics that is not being fitted, and so is taken off Y.</summary>
    public InputGain? KnownGain { get; init; }

    /// <summary>How many of the columns are made triangular.</summary>
    public int Pivots { get; }

    public int Count => FirstOfStates + channels;

    private int Features => lift.Outputs;

    private int FirstOfProducts => Features + terms.LinearDrivers;

    private int FirstOfY => FirstOfProducts + products;

    private int FirstOfStates => FirstOfY + Features;

    /// <summary>Whether the observables are in units of the user's choosing, which may differ by many orders.</summary>
    public static bool IsUnscaled(Pipeline lift) => OutputSelection.LayersAfter(lift) is [] or [CustomLayer];

    /// <summary>Refuses earlier inputs or products that take a fit past the limit of its size.</summary>
    public static void RequireRoom(int observables, InputTerms terms)
    {
        long side = (long)observables + terms.PastInputs;
        KoopmanException.Require(
            terms.PastInputs == 0 || side <= Limits.Features,
            "model.input_delays",
            $"{observables:N0} observables and {terms.PastInputs:N0} earlier inputs give K a side of {side:N0}, "
                + $"and the limit is {Limits.Features:N0}. Lower model.input_delays."
        );
        long regressors = side + terms.Products(observables);
        KoopmanException.Require(
            terms.Centre is null || regressors <= Limits.Features,
            "model.input_effect",
            $"A bilinear fit multiplies each of {side:N0} observables by each of {terms.Inputs} inputs, which gives "
                + $"{regressors:N0} regressors, and the limit is {Limits.Features:N0}. "
                + "Use fewer observables, or a linear input effect."
        );
    }

    /// <summary>Writes the pairs from <paramref name="first"/> on, one in each column of the block.</summary>
    public void Fill(Windows pairs, long first, Mat<double> block)
    {
        using var scratch = Scratch.Open();
        var now = block.RowRange(0, Features);
        var next = block.RowRange(FirstOfY, Features);
        var state = scratch.Take(lift.Inputs, block.Cols);
        pairs.States(first, step: 0, state);
        lift.Apply(state, now);
        terms.WriteDrivers(pairs, first, now, block.RowRange(Features, FirstOfY - Features));
        lift.Apply(pairs, first, step: 1, next);
        var inputs = block.RowRange(Features + terms.PastInputs, terms.Inputs);
        if (KnownGain is not null)
        {
            var term = scratch.Take(Features, block.Cols);
            term.Fill(0);
            KnownGain.Add(now, inputs, term);
            Blas.Combine(next, 1, next, -1, term);
        }
        if (channels == 0)
            return;

        // The decoder is fitted to the newest row without its feedthrough.
        var rows = block.RowRange(FirstOfStates, channels);
        state.RowRange(pairs.Layout.NewestRowOffset, channels).CopyTo(rows);
        if (lift.Layers is [OutputSelection { Feedthrough: { } d }, ..])
            Blas.Multiply(d.Times(-1), inputs, rows, add: true);
    }

    /// <summary>Names the columns of the R of so many pairs.</summary>
    public PairFactor Split(Mat<double> r, long count) =>
        new()
        {
            X = r.ColRange(0, Features),
            U = r.ColRange(Features, terms.LinearDrivers),
            Products = r.ColRange(FirstOfProducts, products),
            Y = r.ColRange(FirstOfY, Features),
            States = r.ColRange(FirstOfStates, channels),
            Terms = terms,
            Count = count,
            HasConstant = lift.StartsWithConstant,
            NoiseWhitener = noiseWhitener,
        };
}
