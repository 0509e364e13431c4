using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// Extended DMD (Williams, Kevrekidis and Rowley, 2015). With a dictionary g, K and B minimise
/// Σ ‖g(x') − K · g(x) − B · u‖² over the pairs, and the decoder C minimises Σ ‖x − C · g(x)‖².
/// </summary>
internal static class ExtendedDmd
{
    /// <summary>
    /// Appends a dictionary to the map that gives a state's outputs, and notes what users should know.
    /// </summary>
    public delegate Pipeline DictionaryBuilder(Pipeline outputs, List<string> notes);

    public static KoopmanModel Fit(
        PairSource source,
        ObservableKind kind,
        DictionaryBuilder build,
        DmdOptions options,
        CancellationToken cancellation
    )
    {
        options.Check(source.Layout);
        List<string> notes = [];
        var terms = InputTerms.Of(source, options.InputEffect);
        var feedthrough = new FeedthroughFit(source, terms, notes, cancellation);
        var lift = feedthrough.Refine(build(feedthrough.Outputs(), notes));
        var pairs = PairFactor.Of(source, lift, terms, options.Solver, withStates: true, cancellation);
        if (pairs.Count < lift.Outputs)
        {
            notes.Add(
                $"There are {lift.Outputs} observables but only {pairs.Count} pairs of rows, "
                    + "so the fit is under-determined. Use fewer observables or more data."
            );
        }

        // The built-in dictionaries scale the data themselves.
        bool unitsMayDiffer = kind == ObservableKind.Custom && options.Rank == Rank.Auto;
        var scaled = unitsMayDiffer ? pairs.InCommonUnits() : pairs;
        var regression = new OperatorRegression(scaled, options, lift.Outputs);
        // The ridge has no effect on the decoder, so every candidate shares one.
        Dense? decoder = null;
        return options.Ridge.Fit(FitAt);

        KoopmanModel FitAt(double ridge)
        {
            cancellation.ThrowIfCancellationRequested();
            var fit = regression.Solve(ridge);
            var encoder = lift;
            var encoded = pairs.X;
            if (fit.Basis is { } scaledBasis)
            {
                var basis = scaled.RowsOverUnits(scaledBasis);
                encoder = lift.Then(new Dense(basis.Transposed()));
                encoded = pairs.X * basis;
            }

            // Truncation may cut into the constant, and a large mean would magnify that. So the decoder gets an offset.
            bool needsOffset = pairs.HasConstant && fit.Basis is not null && options.Rank != Rank.Auto;
            decoder ??= FitDecoder(pairs, encoded, needsOffset);
            fit = fit with { Warnings = [.. notes, .. fit.Warnings] };
            return ClassicalFit.Model(source, terms, kind, fit, encoder, new(encoded.Cols, decoder));
        }
    }

    private static Dense FitDecoder(PairFactor pairs, Mat<double> encoded, bool withOffset)
    {
        var regressors = withOffset ? encoded.Beside(pairs.X.ColRange(0, 1)) : encoded;
        var coefficients = LeastSquares.Solve(regressors, pairs.States, pairs.Count).X;
        var weights = coefficients.RowRange(0, encoded.Cols).Transposed();
        double[]? offset = withOffset ? coefficients.Row(encoded.Cols).ToArray() : null;
        return new(weights, offset);
    }
}
