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
    private readonly List<string> notes = [];
    private readonly Pipeline outputs;
    private readonly CompressedPairs compressed;
    private readonly PairFactor pairs;
    private readonly OperatorRegression regression;

    private LinearDmd(PairSource source, DmdOptions options, CancellationToken cancellation)
    {
        this.source = source;
        this.options = options;
        var terms = InputTerms.Of(source, options.InputEffect);
        outputs = new FeedthroughFit(source, terms, notes, cancellation).Outputs();
        compressed = CompressedPairs.Of(source, outputs, terms, options, cancellation);
        notes.AddRange(compressed.Notes);
        bool unitsMayDiffer = compressed.Restore is null && options.Rank == Rank.Auto;
        pairs = unitsMayDiffer ? compressed.Factor.InCommonUnits() : compressed.Factor;
        // Channels that needed common units differ too much in size to share a floor.
        bool mayHaveFloor = options.Rank == Rank.Auto && pairs.Units is null;
        regression = new(pairs, options, Size, mayHaveFloor ? RoundingFloor.Of(source, compressed) : null);
    }

    private int Size => outputs.Outputs;

    public static KoopmanModel Fit(PairSource source, DmdOptions options, CancellationToken cancellation)
    {
        options.Check(source.Layout);
        return options.Ridge.Fit(new LinearDmd(source, options, cancellation).FitAt);
    }

    private KoopmanModel FitAt(double ridge)
    {
        var fit = regression.Solve(ridge);
        bool isWholeState = fit.K.Rows == Size && compressed.Restore is null;
        if (isWholeState)
            return ModelOfWholeState(fit);
        new ModeLimit(Size).Require(fit.K.Rows);

        // Most candidates for the ridge, and the start of an optimisation, never need their eigenvalues.
        bool isFinal = options.Ridge.ValidationError is null && options.Solver != DmdSolver.Optimized;
        bool isLarge = fit.K.Rows >= Lapack.SmallestSide;
        // Under inputs, the model's K need not be the fit's.
        bool keepsK = source.Layout.Inputs == 0;
        return isFinal && isLarge && keepsK && Cores.Count > 1 ? ModelWithEigenvalues(fit) : ModelOfModes(fit);
    }

    /// <summary>A large Schur form keeps one core busy for long, so the others find the modes meanwhile.</summary>
    private KoopmanModel ModelWithEigenvalues(LinearFit fit)
    {
        var power = new Lazy<MatrixPower>(() => new(fit.K));
        KoopmanModel? model = null;
        Action[] tasks = [Decompose, () => model = ModelOfModes(fit)];
        Cores.For(tasks.Length, i => tasks[i]());
        return new(model!.Parts, power);

        void Decompose()
        {
            try
            {
                _ = power.Value;
            }
            catch (ArithmeticException)
            {
                // The Lazy keeps it for whoever asks for the eigenvalues.
            }
        }
    }

    private KoopmanModel ModelOfWholeState(LinearFit fit)
    {
        var identity = new Pipeline(Size);
        var decoder = Size == source.Channels ? identity : identity.Then(NewestRow(Mat.Identity(Size)));
        return Model(fit, outputs, decoder);
    }

    private KoopmanModel ModelOfModes(LinearFit fit)
    {
        int rank = fit.K.Rows;
        var compressedModes = Modes(fit);
        if (fit.Basis is { } basis && fit.B.Cols > 0)
        {
            // B = Φ⁺ · (the whole effect of the drivers on the next state).
            var effect = (basis * fit.B).Plus(fit.Outside.ColRange(rank, fit.B.Cols));
            fit = fit with { B = compressedModes.Transposed().DualRows() * effect };
        }

        var modeRows = compressed.Restore?.Invoke(compressedModes) ?? compressedModes.Transposed();
        var encoder = new Dense(pairs.ColumnsOverUnits(modeRows.DualRows()));
        var decoder = NewestRow(pairs.RowsTimesUnits(modeRows.Transposed()));
        fit = fit with { Warnings = [.. fit.Warnings, .. SpanWarnings(rank)] };
        return Model(fit, outputs.Then(encoder), new(rank, decoder));
    }

    private KoopmanModel Model(LinearFit fit, Pipeline lift, Pipeline decoder)
    {
        fit = fit with { Warnings = [.. fit.Warnings, .. notes] };
        return ClassicalFit.Model(source, pairs.Terms, ObservableKind.Linear, fit, lift, decoder);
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
