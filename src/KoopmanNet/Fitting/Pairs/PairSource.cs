using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>What some pairs of states come to: their number, and a matrix whose size does not depend on it.</summary>
internal readonly record struct Summary(long Count, Mat<double> Values);

/// <summary>The first state of some pairs.</summary>
/// <param name="State">Its numbers.</param>
/// <param name="Input">With feedthrough, the inputs of its newest row. Otherwise empty.</param>
/// <param name="Time">The index of its newest row.</param>
internal sealed record FirstState(double[] State, double[] Input, double Time)
{
    public static FirstState Of(Windows pairs, double dt)
    {
        var run = pairs.Runs[0];
        double[] input = run.U.Row(pairs.History)[..pairs.Layout.DirectInputs].ToArray();
        return new(pairs.Layout.StateAt(run, pairs.History), input, run.Start + (pairs.History * dt));
    }
}

/// <summary>
/// The pairs of consecutive delayed states that a classical fit learns from. The fit sees them only through summaries
/// that merge, so they may be in memory, in files too large for it, or spread over processes.
/// </summary>
internal abstract class PairSource
{
    public abstract ColumnNames Columns { get; }

    public abstract double Dt { get; }

    public abstract StateLayout Layout { get; }

    public int Delays => Layout.Delays;

    /// <summary>Where the training data starts. It is known after the first pass.</summary>
    public abstract FirstState First { get; }

    /// <summary>What was noticed about the data. It is complete after the first pass.</summary>
    public abstract IReadOnlyList<string> Warnings { get; }

    /// <summary>All the pairs, where they are in memory.</summary>
    public virtual Windows? All => null;

    public int Channels => Columns.States.Count;

    /// <summary>The numbers that the encoder reads.</summary>
    public int StateSize => Layout.EncoderSize;

    public static PairSource Of(Trajectories data, StateLayout layout) =>
        Of(data.Grid.Runs, layout, data.Columns, data.Dt, data.Grid.Warnings);

    public static PairSource Of(
        Run[] runs,
        StateLayout layout,
        ColumnNames columns,
        double dt,
        IReadOnlyList<string> warnings
    )
    {
        layout.Validated();
        Windows.Require(runs, layout.History, 1, "training", "model.delays");
        return new InMemory(new(runs, layout, 1), columns, dt, warnings);
    }

    public static void RequireDelays(int delays, int channels) => new StateLayout(channels, 0, delays).Validated();

    /// <summary>One pass: summarises each part of the pairs, none of them empty, and merges those.</summary>
    public abstract Summary Reduce(Func<Windows, Mat<double>> summarise, Func<Summary, Summary, Mat<double>> merge);

    /// <summary>
    /// The R of a QR with a row for each pair. <paramref name="fill"/> writes the pairs from a given one into a block.
    /// </summary>
    public Summary Factor(
        int pivots,
        int columns,
        Action<Windows, long, Mat<double>> fill,
        CancellationToken cancellation = default
    )
    {
        var summary = Reduce(FactorOf, (a, b) => TallQr.Merge(a.Values, b.Values));
        RequireFinite(summary.Values);
        return summary;

        Mat<double> FactorOf(Windows pairs) =>
            TallQr.Of(pivots, columns, pairs.Count, (first, block) => fill(pairs, first, block), cancellation).R;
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

        public override StateLayout Layout => All.Layout;

        public override FirstState First => FirstState.Of(pairs, dt);

        public override IReadOnlyList<string> Warnings => noticed.Value;

        public override Summary Reduce(
            Func<Windows, Mat<double>> summarise,
            Func<Summary, Summary, Mat<double>> merge
        ) => new(All.Count, summarise(All));
    }
}
