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

    private readonly double validation;
    private readonly double test;
    private readonly int delays;

    // Null where tails are held out.
    private readonly Part[]? partOfRun;

    public SplitRule(int runs, double validation, double test, int delays)
    {
        KoopmanException.Require(
            validation >= 0 && test >= 0 && validation + test < 1,
            "data.split",
            $"The split holds out {validation} for validation and {test} for test. "
                + "Neither may be negative, and they must leave some for training."
        );
        this.validation = validation;
        this.test = test;
        this.delays = delays;
        if (runs >= ManyRuns && validation + test > 0)
            partOfRun = DrawParts(runs);
    }

    /// <summary>
    /// The rows that are seen and not scored. A tail grows to twice as many, if that is at most a quarter of its run.
    /// </summary>
    public int WarmUp { get; init; }

    /// <summary>The rows that a run gives to a part.</summary>
    public (long First, long Count) Rows(int run, long length, Part part)
    {
        if (partOfRun is not null)
            return (0, partOfRun[run] == part ? length : 0);

        long validationRows = TailRows(validation, length);
        long testRows = TailRows(test, length);
        long trainingRows = length - validationRows - testRows;
        if (trainingRows <= 0 || IsTooFew(trainingRows) || IsTooFew(validationRows) || IsTooFew(testRows))
            return part == Part.Training ? (0, length) : (length, 0);
        return part switch
        {
            Part.Training => (0, trainingRows),
            Part.Validation => (trainingRows, validationRows),
            _ => (trainingRows + validationRows, testRows),
        };
    }

    /// <summary>A share of a count: at least 1, unless the share is 0.</summary>
    private static long Share(double share, long count) =>
        share == 0 ? 0 : Math.Max(1, (long)Math.Round(share * count));

    /// <summary>Draws the held-out runs, always with the same seed.</summary>
    private Part[] DrawParts(int runs)
    {
        // The first run stays in training: a model's default start is the first row of the file.
        int[] shuffled = [.. Enumerable.Range(1, runs - 1)];
        new Rng(0).Shuffle<int>(shuffled);

        long validationRuns = Share(validation, runs);
        long heldOutRuns = Math.Min(validationRuns + Share(test, runs), shuffled.Length);
        var parts = new Part[runs];
        for (int i = 0; i < heldOutRuns; i++)
            parts[shuffled[i]] = i < validationRuns ? Part.Validation : Part.Test;
        return parts;
    }

    private long TailRows(double share, long length)
    {
        if (share == 0)
            return 0;
        long forWarmUp = Math.Min(2L * WarmUp, length / 4);
        return Math.Max(Share(share, length), forWarmUp);
    }

    private bool IsTooFew(long rows) => rows != 0 && rows < FewestTailRows + delays;
}
