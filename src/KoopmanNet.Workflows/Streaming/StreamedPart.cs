using KoopmanNet.Analysis;
using KoopmanNet.Data;
using KoopmanNet.Fitting;
using KoopmanNet.Numerics;
using KoopmanNet.Workflows.Cluster;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Streaming;

/// <summary>What some of the rows are for, numbered as <see cref="SplitRule"/> does.</summary>
internal enum Part
{
    Training,
    Validation,
    Test,
}

/// <summary>The training, validation or test rows of some files, over all the ranks. Every call is made by all of them together.</summary>
internal sealed class StreamedPart : DataPart
{
    private readonly SplitRule rule;
    private readonly int part;
    private readonly Lazy<long> longest;

    public StreamedPart(Shard shard, SplitRule rule, Part part, Ranks ranks)
    {
        (Shard, this.rule, this.part, Ranks) = (shard, rule, (int)part, ranks);
        long[] sizes = ranks.Combine(
            shard.Lengths(rule, (int)part).Aggregate(new long[3], (sum, rows) => Plus(sum, [rows, 1, rows])),
            Plus
        );
        (Rows, Runs) = (sizes[0], sizes[1]);
        longest = new(() =>
            shard.Spacing.IsEven ? sizes[2] : Pass(StateLayout.Of(Columns, delays: 0), 0, 1, _ => { }).Longest
        );

        static long[] Plus(long[] a, long[] b) => [a[0] + b[0], a[1] + b[1], Math.Max(a[2], b[2])];
    }

    public Shard Shard { get; }

    public Ranks Ranks { get; }

    public override long Rows { get; }

    public override long Runs { get; }

    /// <summary>The rows of the longest evenly spaced stretch. Finding it takes a pass if the files have gaps.</summary>
    public override long? LongestStretch => longest.Value;

    public override ColumnNames Columns => Shard.Columns;

    public override long MostSteps(int history) => longest.Value - history - 1;

    public override KoopmanModel Fit(DictionaryOptions? dictionary, DmdOptions options, CancellationToken cancellation)
    {
        var pairs = new StreamedPairs(this, options.LayoutFor(Columns), cancellation);
        return dictionary is null
            ? Dmd.Fit(pairs, options, cancellation)
            : Edmd.Fit(pairs, dictionary, options, cancellation);
    }

    /// <summary>Shows this rank's windows to <paramref name="visit"/> batch by batch, and returns what all the ranks found.</summary>
    public Census Pass(
        StateLayout layout,
        int history,
        int span,
        Action<Windows> visit,
        CancellationToken cancellation = default
    )
    {
        // Each batch's summary is merged once, which costs about as much as a few thousand more rows.
        long width = Shard.Columns.States.Count + Shard.Columns.Inputs.Count,
            numbers = Math.Min(Math.Clamp(16_384 * width, 1 << 19, 1 << 25), Ranks.Memory / 8 / 24);
        var batcher = new Batcher(Shard.Spacing, layout, history, span, Math.Max(1, numbers));
        foreach (var windows in batcher.Cut(Shard.Read(rule, part)))
        {
            cancellation.ThrowIfCancellationRequested();
            Ranks.Cancellation.ThrowIfCancellationRequested();
            visit(windows);
        }
        var census = Ranks.Combine(batcher.Census, (a, b) => a.Plus(b));
        _ = census.Gaps.Warnings(Shard.Spacing.Dt, census.Pairs);
        return census;
    }

    /// <summary>The scores that <see cref="Evaluator"/> gives the same rows in memory. The options must have a horizon.</summary>
    public override Scores Score(KoopmanModel model, EvaluationOptions options)
    {
        int history = options.HistoryOf(model.Parts.Layout),
            horizon = options.Horizon!.Value;
        var sums = ErrorSums.Empty(horizon, model.Columns.States.Count);
        var census = Pass(model.Parts.Layout, history, horizon, windows =>
            sums.Add(Evaluator.Sum(model, windows, options.ReencodeEvery))
        );
        Windows.Require(census.Longest, history, horizon, "held-out", "evaluation.horizon");
        return Ranks
            .Combine(sums, (a, b) => a.Add(b))
            .ToScores([
                .. census.Gaps.Warnings(model.Dt, census.Pairs),
                .. Evaluator.LeftOut(census.TooShort, census.Stretches, horizon),
            ]);
    }

    public override double[] Residuals(KoopmanModel model)
    {
        var sums = new Mat<double>(2, model.Parts.Dynamics.Side);
        var layout = model.Parts.Layout;
        Pass(layout, layout.History, 1, pairs => sums = sums.Plus(model.Spectrum.ResidualSums(pairs)));
        return model.Spectrum.Residuals(
            Ranks.Combine(new Summary(0, sums), (a, b) => new(0, a.Values.Plus(b.Values))).Values
        );
    }
}
