using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>What some pairs of states come to: their number, and a matrix whose size does not depend on it.</summary>
internal readonly record struct Summary(long Count, Mat<double> Values);

/// <summary>
/// The pairs of consecutive delayed states that a classical fit learns from. The fit sees them only through summaries
/// that merge, so they may be in memory, in files too large for it, or spread over processes.
/// </summary>
internal abstract class PairSource
{
    public abstract ColumnNames Columns { get; }

    public abstract double Dt { get; }

    public abstract int Delays { get; }

    /// <summary>The first delayed state, and the index of its newest row.</summary>
    public abstract (double[] State, double Time) First { get; }

    /// <summary>What was noticed about the data. It is complete after the first pass.</summary>
    public abstract IReadOnlyList<string> Warnings { get; }

    /// <summary>All the pairs, where they are in memory.</summary>
    public virtual Windows? All => null;

    public int Channels => Columns.States.Count;

    /// <summary>The numbers in a delayed state.</summary>
    public int StateSize => Channels * (Delays + 1);

    public static PairSource Of(Trajectories data, int delays) =>
        Of(data.Grid.Runs, delays, data.Columns, data.Dt, data.Grid.Warnings);

    public static PairSource Of(Run[] runs, int delays, ColumnNames columns, double dt, IReadOnlyList<string> warnings)
    {
        RequireDelays(delays, columns.States.Count);
        Windows.Require(runs, delays, 1, "training", "model.delays");
        return new InMemory(new(runs, delays, 1), columns, dt, warnings);
    }

    public static void RequireDelays(int delays, int channels) =>
        KoopmanException.Require(
            delays is >= 0 and <= Limits.Delays && (delays + 1L) * channels <= Limits.Channels,
            "model.delays",
            $"There are {delays} delays, but there must be from 0 to {Math.Min(Limits.Delays, (Limits.Channels / channels) - 1)}."
        );

    /// <summary>One pass: summarises each part of the pairs, none of them empty, and merges the summaries.</summary>
    public abstract Summary Reduce(Func<Windows, Mat<double>> summarise, Func<Summary, Summary, Mat<double>> merge);

    /// <summary>The R of a QR with a row for each pair. <paramref name="fill"/> writes the pairs from a given one into a block.</summary>
    public Summary Factor(
        int pivots,
        int columns,
        Action<Windows, long, Mat<double>> fill,
        CancellationToken cancellation = default
    )
    {
        var summary = Reduce(
            pairs =>
                TallQr.Of(pivots, columns, pairs.Count, (first, block) => fill(pairs, first, block), cancellation).R,
            (a, b) => TallQr.Merge(a.Values, b.Values)
        );
        return summary with { Values = RequireFinite(summary.Values) };
    }

    public static Mat<double> RequireFinite(Mat<double> values) =>
        values.IsFinite()
            ? values
            : throw new KoopmanException(
                "The observables of the training data are not finite, or their squares overflow. "
                    + "Rescale the data, or use a smaller dictionary that is finite on it."
            );

    private sealed class InMemory(Windows pairs, ColumnNames columns, double dt, IReadOnlyList<string> warnings)
        : PairSource
    {
        private readonly Lazy<string[]> noticed = new(() => [.. warnings, .. InputHistory.Warnings(pairs)]);

        public override Windows All => pairs;

        public override ColumnNames Columns => columns;

        public override double Dt => dt;

        public override int Delays => All.Delays;

        public override (double[] State, double Time) First =>
            (All.Runs[0].X.Flat(0, Delays + 1).ToArray(), All.Runs[0].Start + (Delays * Dt));

        public override IReadOnlyList<string> Warnings => noticed.Value;

        public override Summary Reduce(
            Func<Windows, Mat<double>> summarise,
            Func<Summary, Summary, Mat<double>> merge
        ) => new(All.Count, summarise(All));
    }
}
