using KoopmanNet.Data;
using KoopmanNet.Fitting;
using KoopmanNet.Numerics;

namespace KoopmanNet.Workflows.Streaming;

/// <summary>The pairs of a classical fit, read from the files in each pass. The summaries merge over the batches, and then over the ranks.</summary>
internal sealed class StreamedPairs(StreamedPart training, StateLayout layout, CancellationToken cancellation)
    : PairSource
{
    private Start? start;
    private IReadOnlyList<string> warnings = [];

    public override ColumnNames Columns => training.Shard.Columns;

    public override double Dt => training.Shard.Spacing.Dt;

    public override StateLayout Layout => layout;

    public override FirstState First => start!.First;

    public override IReadOnlyList<string> Warnings => warnings;

    public override Summary Reduce(Func<Windows, Mat<double>> summarise, Func<Summary, Summary, Mat<double>> merge)
    {
        Summary total = default;
        Start? own = null;
        var census = training.Pass(
            layout,
            layout.History,
            1,
            pairs =>
            {
                own ??= start ?? new(FirstState.Of(pairs, Dt), [.. InputHistory.Warnings(pairs)]);
                total = Merge(total, new(pairs.Count, summarise(pairs)));
            },
            cancellation
        );
        if (start is null)
        {
            Windows.Require(census.Longest, layout.History, 1, "training", "model.delays");
            start = training.Ranks.Combine(own, (a, b) => a ?? b);
            warnings = [.. census.Gaps.Warnings(Dt, census.Pairs), .. start!.Warnings];
            if (training.Shard.Spacing.IsEstimate && census.Gaps.Worst > 1e-6 * Dt)
                warnings =
                [
                    .. warnings,
                    $"dt = {Dt} was found from a sample of the time stamps, which are not exact, "
                        + "so its last digits may differ from those of all the stamps. Set data.dt to fix it.",
                ];
        }
        return training.Ranks.Combine(total, Merge);

        Summary Merge(Summary a, Summary b) =>
            a.Count == 0 ? b
            : b.Count == 0 ? a
            : new(a.Count + b.Count, merge(a, b));
    }

    /// <summary>What the first batch shows.</summary>
    private sealed record Start(FirstState First, string[] Warnings);
}
