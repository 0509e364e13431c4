using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>The longest history that a model may be given.</summary>
internal static class HistoryBound
{
    private const int Longest = 200;

    // Each number that an encoder reads should rest on this many rows.
    private const int RowsPerCoefficient = 15;

    // Fits on more numbers than this are slow.
    private const int MostNumbers = 400;

    /// <summary>
    /// The history must fit in the warm-up, leave most of each run to learn and score, and suit the data's size.
    /// </summary>
    public static int Of(RunConfig config, DataSplit data)
    {
        if (!config.IsAuto(AutoKeys.Delays) && !config.IsAuto(AutoKeys.InputDelays))
            return config.Model.History;

        var train = data.Train;
        int columns = train.Columns.States.Count + train.Columns.Inputs.Count;
        long rows = train.Sum(run => (long)run.Length);
        long byRows = Math.Min(rows / RowsPerCoefficient, MostNumbers) / columns;
        int byTraining = TypicalLength(train) / 4;
        int byWarmUp = (config.Evaluation.WarmUp - 1) ?? ByHeldOutRuns(config, data);
        return (int)Math.Max(0, Math.Min(Math.Min(Longest, byRows), Math.Min(byTraining, byWarmUp)));
    }

    /// <summary>
    /// Test runs are not seen here. A tail that is held out for the test is about a ninth of the training run.
    /// </summary>
    private static int ByHeldOutRuns(RunConfig config, DataSplit data)
    {
        int length = data.Validation is { } validation ? TypicalLength(validation) : TypicalLength(data.Train) / 9;
        int scored = config.Evaluation.Mode == EvaluationMode.Trajectories ? config.Evaluation.Horizon ?? 0 : 0;
        return Math.Min(length / 3, length - scored - 1);
    }

    /// <summary>The length of run that half of the rows are in a run at least as long as.</summary>
    private static int TypicalLength(Trajectories data)
    {
        int[] lengths = [.. data.Grid.Runs.Select(run => run.X.Rows).OrderDescending()];
        long left = lengths.Sum(length => (long)length) / 2;
        foreach (int length in lengths)
        {
            left -= length;
            if (left <= 0)
                return length;
        }
        return 0;
    }
}
