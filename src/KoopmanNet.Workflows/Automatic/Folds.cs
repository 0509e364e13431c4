using KoopmanNet.Data;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>The splits of the training and validation data on which settings are tried.</summary>
/// <param name="Splits">One, or several for cross-validation.</param>
/// <param name="Description">What the errors are measured on, for the user.</param>
internal sealed record Folds(IReadOnlyList<DataSplit> Splits, string Description)
{
    /// <summary>With fewer rows, a held-out tail is too short to tell settings apart.</summary>
    public const int FewestRowsForOneSplit = 3_000;

    private const int Count = 4;
    private const int FewestScoredRows = 5;
    private const double HeldOutShare = 0.15;

    // Trials on longer data use evenly spread runs, or the start of a single run, of about this many rows.
    private const int MostTrialRows = 100_000;

    public bool IsCrossValidation => Splits.Count > 1;

    /// <summary>The longest horizon that every part of every split holds after so many rows of history.</summary>
    public int MostSteps(int history)
    {
        var parts = Splits.SelectMany(split => new[] { split.Train, split.Validation }).OfType<Trajectories>();
        return Math.Max(1, parts.Min(part => Evaluator.MostSteps(part, history)));
    }

    /// <param name="data">The training data, and any validation data.</param>
    /// <param name="warmUp">The rows that come before the first one scored.</param>
    public static Folds Of(DataSplit data, int warmUp)
    {
        var train = data.Train;
        var runs = train.Grid.Runs;
        if (runs.Sum(run => (long)run.X.Rows) < FewestRowsForOneSplit && CrossValidation(train, warmUp) is { } splits)
            return new(splits, $"{Count}-fold cross-validation");
        if (data.Validation is { } validation)
            return new([new(Thinned(train), Thinned(validation))], "the validation data");

        var split = train.Split(HeldOutShare, test: 0, delays: warmUp);
        return split.Validation is null
            ? new([new(Thinned(train))], "the training data, which is too little to hold any out")
            : new([new(Thinned(split.Train), Thinned(split.Validation))], "a held-out part of the training data");
    }

    /// <summary>Holds out whole runs in turn where there are enough, and else a quarter of each run.</summary>
    private static DataSplit[]? CrossValidation(Trajectories data, int warmUp)
    {
        Run[] runs = [.. data.Grid.Runs.Where(run => run.X.Rows >= warmUp + FewestScoredRows)];
        var folds = Enumerable.Range(0, Count);
        if (runs.Length >= 2 * Count)
        {
            return
            [
                .. folds.Select(fold => new DataSplit(
                    Join(runs.Where((_, i) => i % Count != fold), data),
                    Join(runs.Where((_, i) => i % Count == fold), data)
                )),
            ];
        }
        if (!runs.Any(run => run.X.Rows / Count >= warmUp + FewestScoredRows))
            return null;
        return [.. folds.Select(fold => WithBlockHeldOut(runs, fold, warmUp, data))];
    }

    /// <summary>A held-out block's warm-up is the rows before it, which are not scored.</summary>
    private static DataSplit WithBlockHeldOut(Run[] runs, int fold, int warmUp, Trajectories data)
    {
        List<Run> kept = [];
        List<Run> heldOut = [];
        foreach (var run in runs)
        {
            int rows = run.X.Rows;
            int start = rows * fold / Count;
            int end = rows * (fold + 1) / Count;
            int seenFrom = Math.Max(0, start - warmUp);
            kept.Add(run.Slice(0, start, data.Dt));
            kept.Add(run.Slice(end, rows - end, data.Dt));
            heldOut.Add(run.Slice(seenFrom, end - seenFrom, data.Dt));
        }
        return new(Join(kept, data), Join(heldOut, data));
    }

    private static Trajectories Thinned(Trajectories data)
    {
        var runs = data.Grid.Runs;
        long rows = runs.Sum(run => (long)run.X.Rows);
        if (rows <= MostTrialRows)
            return data;
        int count = (int)Math.Max(1, runs.Length * (long)MostTrialRows / rows);
        int stride = runs.Length / count;
        var spread = Enumerable.Range(0, count).Select(i => runs[(int)((long)i * runs.Length / count) + (stride / 2)]);
        return Join(spread.Select(run => run.Slice(0, Math.Min(run.X.Rows, MostTrialRows), data.Dt)), data);
    }

    private static Trajectories Join(IEnumerable<Run> runs, Trajectories like)
    {
        var trajectories = runs.Where(run => run.X.Rows > 0).Select(run => new Trajectory(run.X, null, run.U, null));
        return new(trajectories, like.Dt, like.Columns);
    }
}
