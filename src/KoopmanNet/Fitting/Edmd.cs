using KoopmanNet.Fitting;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet;

/// <summary>Extended DMD: a linear map between the values of a fixed dictionary of observables, and a least-squares decoder.</summary>
public static class Edmd
{
    /// <summary>Fits a model on polynomials, radial basis functions or random Fourier features of the scaled data.</summary>
    public static KoopmanModel Fit(
        Trajectories data,
        DictionaryOptions dictionary,
        DmdOptions? options = null,
        CancellationToken cancellation = default
    ) =>
        Dmd.Fit(
            data,
            options ?? new(),
            (source, settings) => Fit(source, dictionary, settings, cancellation),
            cancellation
        );

    /// <summary>Fits a model on your own observables. It forecasts like any other, but cannot be saved or exported.</summary>
    public static KoopmanModel Fit(
        Trajectories data,
        IObservables observables,
        DmdOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        if (observables.Count is < 1 or > Limits.Features)
            throw new KoopmanException(
                $"{observables.GetType().Name} has {observables.Count} observables, but must have from 1 to {Limits.Features}."
            );
        return Dmd.Fit(
            data,
            options ?? new(),
            (source, settings) =>
                Fit(
                    source,
                    ObservableKind.Custom,
                    new(source.StateSize, new CustomLayer(source.StateSize, observables)),
                    [],
                    settings,
                    cancellation
                ),
            cancellation
        );
    }

    internal static KoopmanModel Fit(
        PairSource source,
        DictionaryOptions dictionary,
        DmdOptions options,
        CancellationToken cancellation
    )
    {
        List<string> notes = [];
        return Fit(
            source,
            dictionary.Kind,
            dictionary.Build(source, notes, cancellation),
            notes,
            options,
            cancellation
        );
    }

    private static KoopmanModel Fit(
        PairSource source,
        ObservableKind kind,
        Pipeline lift,
        List<string> notes,
        DmdOptions options,
        CancellationToken cancellation
    )
    {
        options.Check();
        var pairs = PairFactor.Of(source, lift, options.Solver, withStates: true, cancellation);
        if (pairs.Count < lift.Outputs)
            notes.Add(
                $"There are {lift.Outputs} observables but only {pairs.Count} pairs of rows, so the fit is under-determined. "
                    + "Use fewer observables or more data."
            );
        var scaled = kind == ObservableKind.Custom && options.Rank == Rank.Auto ? pairs.InCommonUnits() : pairs;
        var solve = LinearFit.Prepare(scaled, options, lift.Outputs);
        return options.Ridge.Fit(ridge =>
        {
            cancellation.ThrowIfCancellationRequested();
            var fit = solve(ridge);
            int rank = fit.K.Rows;
            Mat<double>? basis = fit.Basis is null ? null : scaled.TimesUnits(fit.Basis.Value, -1);
            var reduced = basis is null ? pairs.X : pairs.X * basis.Value;
            // Truncation may cut into the constant, and a large mean would magnify that, so the decoder gets an offset of its own.
            bool offset = pairs.HasConstant && fit.Basis is not null && options.Rank != Rank.Auto;
            var weights = LeastSquares
                .Solve(reduced.Beside(pairs.X.ColRange(0, offset ? 1 : 0)), pairs.States, pairs.Count)
                .X;
            var decoder = new Dense(
                weights.RowRange(0, rank).Transposed(),
                offset ? weights.Row(rank).ToArray() : null
            );
            return Dmd.Model(
                source,
                kind,
                fit with
                {
                    Warnings = [.. notes, .. fit.Warnings],
                },
                basis is null ? lift : lift.Then(new Dense(basis.Value.Transposed())),
                new(rank, decoder)
            );
        });
    }
}
