using KoopmanNet.Data;
using KoopmanNet.Fitting;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet;

/// <summary>Dynamic mode decomposition: the best linear map between consecutive rows of the data as it is, with no centring or scaling.</summary>
public static class Dmd
{
    // Beyond this side a fixed rank is found far sooner by subspace iteration than by a full SVD.
    internal const int LargestDirect = 1500;

    /// <summary>Fits a model.</summary>
    public static KoopmanModel Fit(
        Trajectories data,
        DmdOptions? options = null,
        CancellationToken cancellation = default
    ) => Fit(data, options ?? new(), (source, settings) => Fit(source, settings, cancellation), cancellation);

    /// <summary>Runs a fit to pairs of rows, alone or as the start of the optimized solver.</summary>
    internal static KoopmanModel Fit(
        Trajectories data,
        DmdOptions options,
        Func<PairSource, DmdOptions, KoopmanModel> fit,
        CancellationToken cancellation
    ) =>
        options.Solver == DmdSolver.Optimized
            ? OptimizedDmd.Fit(data, options, fit, cancellation)
            : fit(PairSource.Of(data, StateLayout.Of(data.Columns, options.Delays)), options);

    internal static KoopmanModel Fit(PairSource source, DmdOptions options, CancellationToken cancellation)
    {
        options.Check();
        var (pairs, restore, notes) = Compress(source, options, cancellation);
        if (restore is null && options.Rank == Rank.Auto)
            pairs = pairs.InCommonUnits();
        var solve = LinearFit.Prepare(pairs, options, source.StateSize);
        int size = source.StateSize,
            channels = source.Channels;
        return options.Ridge.Fit(ridge =>
        {
            var fit = solve(ridge);
            int rank = fit.K.Rows;
            if (rank == size && restore is null)
                return Model(
                    source,
                    ObservableKind.Linear,
                    fit,
                    new(size),
                    size == channels
                        ? new(size)
                        : new(size, new Dense(Mat.Identity(size).RowRange(size - channels, channels)))
                );

            var decoder =
                fit.Basis is null ? Mat.Identity(rank)
                : options.Modes == DmdModes.Exact ? ExactModes.Decoder(fit)
                : fit.Basis.Value;
            if (fit.Basis is { } basis && fit.B.Cols > 0)
                fit = fit with
                {
                    B = decoder.Transposed().DualRows() * (basis * fit.B).Plus(fit.Outside.ColRange(rank, fit.B.Cols)),
                };
            if (options.Rank == Rank.Auto && pairs.Count >= size && source.Delays == 0)
                fit = fit with
                {
                    Warnings =
                    [
                        .. fit.Warnings,
                        $"The training data spans only {rank} of its {size} dimensions. A start outside that span is projected onto it.",
                    ],
                };
            var rows = restore?.Invoke(decoder) ?? decoder.Transposed();
            var encoder = pairs.Units is null
                ? rows.DualRows()
                : pairs.TimesUnits(rows.DualRows().Transposed(), -1).Transposed();
            return Model(
                source,
                ObservableKind.Linear,
                fit with
                {
                    Warnings = [.. fit.Warnings, .. notes],
                },
                new(size, new Dense(encoder)),
                new(rank, new Dense(pairs.TimesUnits(rows.Transposed(), 1).RowRange(size - channels, channels)))
            );
        });
    }

    internal static KoopmanModel Model(
        PairSource source,
        ObservableKind kind,
        LinearFit fit,
        Pipeline encoder,
        Pipeline decoder
    ) =>
        new(
            new()
            {
                Observables = kind,
                Latent = fit.K.Rows,
                Columns = source.Columns,
                Dt = source.Dt,
                Layout = source.Layout,
                Encoder = encoder,
                Dynamics = new(fit.K, fit.B),
                Method = fit.Method,
                Decoder = decoder,
                FirstState = source.First.State,
                FirstTime = source.First.Time,
                Warnings = [.. source.Warnings, .. fit.Warnings],
            }
        );

    /// <summary>Factors the pairs in the smallest coordinates at hand. Restore takes columns of those to rows in the data's space.</summary>
    private static (PairFactor Pairs, Func<Mat<double>, Mat<double>>? Restore, string[] Notes) Compress(
        PairSource source,
        DmdOptions options,
        CancellationToken cancellation
    )
    {
        int size = source.StateSize;
        long side = Math.Min(size, source.All is { } all ? SnapshotSpace.Size(all) : long.MaxValue);
        if (side > LargestDirect && options.Rank.Count is { } rank && rank <= Math.Min(side / 8, Limits.Features))
        {
            var modes = Pod.Of(source, new(size), 2 * rank, cancellation).Modes;
            if (modes.Rows == 0)
                throw new KoopmanException(
                    "The training data is all zeros, so there is nothing to fit. Check the columns."
                );
            return (
                Factor(source, new(size, new Dense(modes))),
                columns => columns.Transposed() * modes,
                [$"The data is large both ways, so it was first reduced to its {modes.Rows} leading POD modes."]
            );
        }
        KoopmanException.Require(
            side <= Limits.Features,
            "model.rank",
            $"A full decomposition of this data has a side of {side:N0}, and the limit is {Limits.Features:N0}. "
                + $"Set the rank to a number, {Math.Min(side / 8, Limits.Features)} at most."
        );
        if (side == size)
            return (Factor(source, new(size)), null, []);
        var space = new SnapshotSpace(source, cancellation);
        return (Factor(space.Pairs, new((int)side)), space.Restore, []);

        PairFactor Factor(PairSource pairs, Pipeline lift) =>
            PairFactor.Of(pairs, lift, options.Solver, withStates: false, cancellation);
    }
}
