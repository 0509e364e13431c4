using KoopmanNet.Data;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>What the scored parts of some data have room for.</summary>
/// <param name="Steps">The longest forecast, without history, that each of them holds.</param>
/// <param name="Rows">The rows of the smallest.</param>
internal readonly record struct Room(int Steps, long Rows);

/// <summary>
/// How the rows of a held-out run without inputs are shared between a model's history and its forecast.
/// </summary>
/// <param name="MostHistory">The most delays that may be chosen.</param>
/// <param name="Horizon">The steps that are scored.</param>
internal readonly record struct UnforcedWindows(int MostHistory, int Horizon)
{
    private const int LongestHistory = 200;
    private const int ShortestHorizon = 10;

    // Each number that an encoder reads should rest on this many rows, and fits on many numbers are slow.
    private const int RowsPerCoefficient = 10;
    private const int MostNumbers = 400;

    // A short held-out run may give this many rows to the history, as long as a few steps are left to score.
    private const int ShortHistory = 12;
    private const int FewestScoredSteps = 4;

    // A few long runs of a measured state keep room for this many delays, in case those make a linear model exact.
    private const int HistoryInReserve = 5;

    // Motion without a cycle is scored on at least this many windows.
    private const int FewestWindows = 5;

    /// <param name="config">Its numbers stand where its keys are not auto.</param>
    /// <param name="motion">Of the training data.</param>
    /// <param name="available">What the data holds.</param>
    public static UnforcedWindows Of(RunConfig config, Motion motion, Room available)
    {
        var (room, heldOutRows) = available;
        int given = Math.Max(config.Model.History, config.Evaluation.History);
        int history = config.IsAuto(AutoKeys.Delays) ? LongestUsefulHistory(motion, room) : config.Model.History;
        history = Math.Min(history, (config.Evaluation.WarmUp - 1) ?? history);
        if (config.Evaluation.Horizon is { } fixedHorizon)
            return new(Math.Clamp(room - fixedHorizon, 0, history), fixedHorizon);

        int wanted = config.IsAuto(AutoKeys.EvaluationHorizon) ? Wanted(motion, heldOutRows) : Evaluator.UsualHorizon;
        int before = (config.Evaluation.WarmUp - 1) ?? Math.Max(history, given);
        return new(history, Math.Max(1, Math.Min(wanted, room - before)));
    }

    private static int Wanted(Motion motion, long heldOutRows)
    {
        int steps = motion.Pace;
        long most =
            motion.TimeScale.Kind == TimeScaleKind.Cycle
                ? steps
                : Math.Max(Evaluator.UsualHorizon, heldOutRows / FewestWindows);
        return (int)Math.Max(ShortestHorizon, Math.Min(steps, most));
    }

    private static int LongestUsefulHistory(Motion motion, int room)
    {
        if (motion.IsFullyMeasured)
            return motion.Runs.Length < SplitRule.ManyRuns
                ? Math.Min(motion.IsWide ? 1 : HistoryInReserve, room / 2)
                : 0;
        long rows = motion.Runs.Sum(run => (long)run.X.Rows);
        long byRows = Math.Min(rows / RowsPerCoefficient, MostNumbers) / motion.Scales.Means.Length;
        int byRoom = Math.Max(room / 3, Math.Min(ShortHistory, room - FewestScoredSteps));
        int byTraining = motion.Runs.Max(run => run.X.Rows) / 3;
        return (int)Math.Max(0, Math.Min(Math.Min(LongestHistory, byRows), Math.Min(byRoom, byTraining)));
    }
}
