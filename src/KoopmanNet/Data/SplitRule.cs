using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>
/// Which rows are held out: whole runs where there are many, and else the tail of each. It needs only the runs'
/// lengths.
/// </summary>
internal sealed class SplitRule
{
    public const string TooSmall =
        "The data is too small to split, so all of it is for training and there are no held-out scores.";

    /// <summary>From this many runs on, whole runs are held out.</summary>
    public const int ManyRuns = 10;

    private const int FewestTailRows = 5;

    private readonly double validation,
        test;
    private readonly int delays;
    private readonly byte[]? partOfRun;

    public SplitRule(int runs, double validation, double test, int delays)
    {
        KoopmanException.Require(
            validation >= 0 && test >= 0 && validation + test < 1,
            "data.split",
            $"The split holds out {validation} for validation and {test} for test. "
                + "Neither may be negative, and they must leave some for training."
        );
        (this.validation, this.test, this.delays) = (validation, test, delays);
        if (runs < ManyRuns || validation + test == 0)
            return;
        // The first run stays in training: a model's default start is the first row of the file.
        int[] order = [.. Enumerable.Range(1, runs - 1)];
        new Rng(0).Shuffle<int>(order);
        partOfRun = new byte[runs];
        long first = Share(validation, runs),
            second = Share(test, runs);
        for (int i = 0; i < Math.Min(first + second, order.Length); i++)
            partOfRun[order[i]] = (byte)(i < first ? 1 : 2);
    }

    /// <summary>
    /// The rows that are seen and not scored. A tail grows to twice as many, if that is at most a quarter of its run.
    /// </summary>
    public int WarmUp { get; init; }

    /// <summary>The rows that a run gives to a part: 0 is training, 1 validation and 2 test.</summary>
    public (long First, long Count) Rows(int run, long length, int part)
    {
        if (partOfRun is not null)
            return (0, partOfRun[run] == part ? length : 0);
        long first = Tail(validation, length),
            second = Tail(test, length),
            kept = length - first - second;
        if (kept <= 0 || IsTooFew(kept) || IsTooFew(first) || IsTooFew(second))
            (kept, first, second) = (length, 0, 0);
        return part == 0 ? (0, kept)
            : part == 1 ? (kept, first)
            : (kept + first, second);
    }

    private static long Share(double share, long count) =>
        share == 0 ? 0 : Math.Max(1, (long)Math.Round(share * count));

    private long Tail(double share, long length) =>
        share == 0 ? 0 : Math.Max(Share(share, length), Math.Min(2L * WarmUp, length / 4));

    private bool IsTooFew(long rows) => rows != 0 && rows < FewestTailRows + delays;
}
