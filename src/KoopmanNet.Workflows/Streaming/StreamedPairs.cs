using KoopmanNet.Data;
using KoopmanNet.Fitting;
using KoopmanNet.Numerics;

namespace KoopmanNet.Workflows.Streaming;

/// <summary>
/// The pairs of a classical fit, read from the files in each pass. The summaries merge over the batches, and then over
/// the ranks.
/// </summary>
internal sealed class StreamedPairs(StreamedPart training, StateLayout layout, CancellationToken cancellation)
    : PairSource
{
    private FirstBatch? first;
    private IReadOnlyList<string> warnings = [];

    public override ColumnNames Columns => training.Columns;

    public override double Dt => training.Spacing.Dt;

    public override StateLayout Layout => layout;

    public override FirstState First => first!.State;

    public override IReadOnlyList<string> Warnings => warnings;

    public override Summary Reduce(Func<Windows, Mat<double>> summarise, Func<Summary, Summary, Mat<double>> merge)
    {
        Summary total = default;
        var ownFirst = first;
        var census = training.ForEachBatch(layout, layout.History, span: 1, Add, cancellation);
        if (first is null)
            FinishFirstPass(census, ownFirst);
        return training.Ranks.Combine(total, Merge);

        void Add(Windows pairs)
        {
            ownFirst ??= new(FirstState.Of(pairs, Dt), [.. InputHistory.Warnings(pairs)]);
            total = Merge(total, new(pairs.Count, summarise(pairs)));
        }

        Summary Merge(Summary earlier, Summary later)
        {
            if (earlier.Count == 0)
                return later;
            return later.Count == 0 ? earlier : new(earlier.Count + later.Count, merge(earlier, later));
        }
    }

    private void FinishFirstPass(Census census, FirstBatch? ownFirst)
    {
        Windows.Require(census.Longest, layout.History, 1, "training", "model.delays");
        first = training.Ranks.FirstNotNull(ownFirst)!;
        List<string> noticed = [.. census.Gaps.Warnings(Dt, census.Pairs), .. first.Warnings];
        if (training.Spacing.IsEstimate && census.Gaps.Worst > 1e-6 * Dt)
        {
            noticed.Add(
                $"dt = {Dt} was found from a sample of the time stamps, which are not exact, "
                    + "so its last digits may differ from those of all the stamps. Set data.dt to fix it."
            );
        }
        warnings = noticed;
    }

    /// <summary>What the first batch of all the ranks shows.</summary>
    private sealed record FirstBatch(FirstState State, string[] Warnings);
}
