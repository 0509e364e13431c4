using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// DMD with the state itself as the observables (Tu, Rowley, Luchtenburg, Brunton and Kutz, 2014). At full rank the
/// model is x' = K · x + B · u. At a lower one the state is x = Φ · y, where Φ has a column for each direction that is
/// kept. The decoder is then the newest rows of Φ, and the encoder is Φ⁺.
/// </summary>
internal sealed class LinearDmd
{
    private readonly PairSource source;
    private readonly DmdOptions options;
    private readonly CompressedPairs compressed;
    private readonly PairFactor pairs;
    private readonly OperatorRegression regression;

    private LinearDmd(PairSource source, DmdOptions options, CancellationToken cancellation)
    {
        this.source = source;
        this.options = options;
        compressed = CompressedPairs.Of(source, options, cancellation);
        bool unitsMayDiffer = compressed.Restore is null && options.Rank == Rank.Auto;
        pairs = unitsMayDiffer ? compressed.Factor.InCommonUnits() : compressed.Factor;
        regression = new(pairs, options, Size);
    }

    private int Size => source.StateSize;

    public static KoopmanModel Fit(PairSource source, DmdOptions options, CancellationToken cancellation)
    {
        options.Check();
        return options.Ridge.Fit(new LinearDmd(source, options, cancellation).FitAt);
    }

    private KoopmanModel FitAt(double ridge)
    {
        var fit = regression.Solve(ridge);
        bool isWholeState = fit.K.Rows == Size && compressed.Restore is null;
        return isWholeState ? ModelOfWholeState(fit) : ModelOfModes(fit);
    }

    private KoopmanModel ModelOfWholeState(LinearFit fit)
    {
        var identity = new Pipeline(Size);
        var decoder = Size == source.Channels ? identity : identity.Then(NewestRow(Mat.Identity(Size)));
        return ClassicalFit.Model(source, ObservableKind.Linear, fit, identity, decoder);
    }

    private KoopmanModel ModelOfModes(LinearFit fit)
    {
        int rank = fit.K.Rows;
        var compressedModes = Modes(fit);
        if (fit.Basis is { } basis && fit.B.Cols > 0)
        {
            // B = Φ⁺ · (the whole effect of the inputs on the next state).
            var effect = (basis * fit.B).Plus(fit.Outside.ColRange(rank, fit.B.Cols));
            fit = fit with { B = compressedModes.Transposed().DualRows() * effect };
        }

        var modeRows = compressed.Restore?.Invoke(compressedModes) ?? compressedModes.Transposed();
        var encoder = new Dense(pairs.ColumnsOverUnits(modeRows.DualRows()));
        var decoder = NewestRow(pairs.RowsTimesUnits(modeRows.Transposed()));
        fit = fit with { Warnings = [.. fit.Warnings, .. SpanWarnings(rank), .. compressed.Notes] };
        return ClassicalFit.Model(source, ObservableKind.Linear, fit, new(Size, encoder), new(rank, decoder));
    }

    /// <summary>Φ, in the coordinates of the compressed pairs.</summary>
    private Mat<double> Modes(LinearFit fit)
    {
        if (fit.Basis is not { } basis)
            return Mat.Identity(fit.K.Rows);
        return options.Modes == DmdModes.Exact ? ExactModes.Decoder(fit) : basis;
    }

    private Dense NewestRow(Mat<double> wholeState) =>
        new(wholeState.RowRange(source.Layout.NewestRowOffset, source.Channels));

    /// <summary>A low rank is no surprise where it was asked for, or with delays, or with few snapshots.</summary>
    private string[] SpanWarnings(int rank)
    {
        if (options.Rank != Rank.Auto || source.Layout.Delays > 0 || pairs.Count < Size)
            return [];
        return
        [
            $"The training data spans only {rank} of its {Size} dimensions. "
                + "A start outside that span is projected onto it.",
        ];
    }
}
