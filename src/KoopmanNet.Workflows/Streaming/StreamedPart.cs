using KoopmanNet.Analysis;
using KoopmanNet.Data;
using KoopmanNet.Fitting;
using KoopmanNet.Numerics;
using KoopmanNet.Workflows.Cluster;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Streaming;

/// <summary>
/// The training, validation or test rows of some files, over all the ranks. Every call is made by all of them together.
/// </summary>
internal sealed class StreamedPart : DataPart
{
    private readonly Shard shard;
    private readonly SplitRule rule;
    private readonly Part part;
    private readonly Lazy<long> longest;
    private readonly long ownRows;

    public StreamedPart(Shard shard, SplitRule rule, Part part, Ranks ranks)
    {
        this.shard = shard;
        this.rule = rule;
        this.part = part;
        Ranks = ranks;
        var own = shard.Lengths(rule, part).Aggregate(default(Size), (sum, rows) => sum.Plus(new(rows, 1, rows)));
        var size = ranks.Combine(own, (earlier, later) => earlier.Plus(later));
        ownRows = own.Rows;
        Rows = size.Rows;
        Runs = size.Runs;
        longest = new(() => Spacing.IsEven ? size.LongestRun : ForEachBatch(default, 0, 1, _ => { }).Longest);
    }

    public Ranks Ranks { get; }

    public Spacing Spacing => shard.Spacing;

    public override ColumnNames Columns => shard.Columns;

    public override long Rows { get; }

    public override long Runs { get; }

    /// <summary>Finding it takes a pass if the files have gaps.</summary>
    public override long? LongestStretch => longest.Value;

    /// <summary>The numbers in a row.</summary>
    public int Width => Columns.States.Count + Columns.Inputs.Count;

    /// <summary>Finding them takes a pass, in which every rank must join.</summary>
    public override ChannelScales Scales => field ??= new(RowMoments.Mean, RowMoments.Deviation, Columns.Grid);

    private PairSource Pairs => new StreamedPairs(this, StateLayout.Of(Columns, delays: 0), CancellationToken.None);

    private Moments RowMoments => field ??= Moments.Of(Pairs);

    public override Mat<double> Bounds()
    {
        var inputs = Moments.OfInputs(Pairs);
        return Mat.Row([.. RowMoments.Min, .. inputs.Min]).Above(Mat.Row([.. RowMoments.Max, .. inputs.Max]));
    }

    public override long MostSteps(int history) => longest.Value - history - 1;

    public override Trajectories Sample(int history, int mostSteps) =>
        new WindowSample(this, history, (int)Math.Clamp(MostSteps(history), 1, mostSteps)).Draw().Windows;

    public override int Agreed(int value) => (int)Ranks.Broadcast((long)value);

    public override KoopmanModel Fit(DictionaryOptions? dictionary, DmdOptions options, CancellationToken cancellation)
    {
        var pairs = new StreamedPairs(this, options.LayoutFor(Columns), cancellation);
        return dictionary is null
            ? Dmd.Fit(pairs, options, cancellation)
            : Edmd.Fit(pairs, dictionary, options, cancellation);
    }

    /// <summary>The scores that <see cref="Evaluator"/> gives the same rows in memory.</summary>
    public override Scores Score(KoopmanModel model, EvaluationOptions options)
    {
        if (options.Mode == EvaluationMode.Simulation)
            return new StreamedSimulation(this, model, options).Score();

        var layout = model.Parts.Layout;
        int history = options.HistoryOf(layout);
        int horizon = options.Horizon!.Value;
        var sums = ErrorSums.Empty(horizon, layout.Channels);
        var census = ForEachBatch(layout, history, horizon, Add);
        Windows.Require(census.Longest, history, horizon, "held-out", "evaluation.horizon");
        string[] warnings =
        [
            .. census.Gaps.Warnings(model.Dt, census.Pairs),
            .. Evaluator.LeftOut(census.TooShort, census.Stretches, horizon),
        ];
        return Ranks.Combine(sums, (earlier, later) => earlier.Add(later)).ToScores(warnings);

        void Add(Windows windows) => sums.Add(Evaluator.Sum(model, windows, options.AskedReencoding));
    }

    public override Scores SimulateInPieces(KoopmanModel model, EvaluationOptions options) =>
        new StreamedSimulation(this, model, options).ScoreInPieces();

    public override double[] Residuals(KoopmanModel model)
    {
        var layout = model.Parts.Layout;
        var sums = new Mat<double>(2, model.Parts.Dynamics.Side);
        var residuals = model.Spectrum.ResidualCheck;
        ForEachBatch(layout, layout.History, span: 1, pairs => sums = sums.Plus(residuals.Sums(pairs)));
        var all = Ranks.Combine(new Summary(0, sums), (earlier, later) => new(0, earlier.Values.Plus(later.Values)));
        return residuals.FromSums(all.Values);
    }

    /// <summary>One pass: shows this rank's windows batch by batch, and returns what all the ranks found.</summary>
    /// <param name="layout">What makes up a state.</param>
    /// <param name="history">The rows of a window before the one that it starts from.</param>
    /// <param name="span">The rows after that one. The next window starts from the last of them.</param>
    /// <param name="visit">Is shown no empty batch. The rows hold only during the call.</param>
    /// <param name="cancellation">Stops the pass.</param>
    public Census ForEachBatch(
        StateLayout layout,
        int history,
        int span,
        Action<Windows> visit,
        CancellationToken cancellation = default
    )
    {
        var batcher = new Batcher(Spacing, Columns.Inputs.Count > 0, history, span, BatchNumbers());
        using var meter = new WorkMeter("Reading the files", ownRows);
        foreach (var runs in batcher.Overlapping(Read(meter)))
        {
            cancellation.ThrowIfCancellationRequested();
            Ranks.Cancellation.ThrowIfCancellationRequested();
            if (new Windows(runs, layout, span, stride: span, history) is { Count: > 0 } windows)
                visit(windows);
        }
        return Combine(batcher.Census);
    }

    /// <summary>
    /// One pass that shows whole evenly spaced stretches, and cuts any that is longer than so many rows.
    /// </summary>
    public Census ForEachStretch(int history, int mostRows, Action<Run[]> visit)
    {
        var batcher = new Batcher(Spacing, Columns.Inputs.Count > 0, history, span: 1, BatchNumbers());
        using var meter = new WorkMeter("Reading the files", ownRows);
        foreach (var runs in batcher.Whole(Read(meter), mostRows))
        {
            Ranks.Cancellation.ThrowIfCancellationRequested();
            visit(runs);
        }
        return Combine(batcher.Census);
    }

    private IEnumerable<RowRange> Read(WorkMeter meter)
    {
        foreach (var range in shard.Read(rule, part))
        {
            yield return range;
            meter.Advance(range.Count);
        }
    }

    /// <summary>Each batch's summary is merged once, which costs about as much as a few thousand more rows.</summary>
    private long BatchNumbers()
    {
        long worthMerging = Math.Clamp(16_384L * Width, 1 << 19, 1 << 25);
        long affordable = Ranks.Memory / 24 / sizeof(double);
        return Math.Max(1, Math.Min(worthMerging, affordable));
    }

    private Census Combine(Census own)
    {
        var census = Ranks.Combine(own, (earlier, later) => earlier.Plus(later));
        // This refuses data in which no two rows are a step apart.
        _ = census.Gaps.Warnings(Spacing.Dt, census.Pairs);
        return census;
    }

    private readonly record struct Size(long Rows, long Runs, long LongestRun)
    {
        public Size Plus(Size other) =>
            new(Rows + other.Rows, Runs + other.Runs, Math.Max(LongestRun, other.LongestRun));
    }
}
