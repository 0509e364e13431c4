using KoopmanNet.Analysis;

namespace KoopmanNet.Workflows.Reliability;

/// <summary>
/// Notices held-out data in which the motion has died out, so that any model that stands still scores well.
/// </summary>
internal static class HeldOutMotion
{
    // Shares of the training data's motion. Under the first the data is at rest. Under the second it is at rest if
    // what is left is noise.
    private const double AtRest = 0.02;
    private const double Faint = 0.2;

    // White noise changes from row to row by √2 times its deviation, and motion that is sampled well by far less.
    private const double NoiseLikeChange = 1.2;

    /// <summary>A warning for each held-out part in which no quantity moves.</summary>
    public static IEnumerable<string> Warnings(DataSplit data, ChannelScales scales)
    {
        foreach (var (part, runs) in new[] { ("validation", data.Validation), ("test", data.Test) })
        {
            if (runs is not null && Warning(data.Train, runs, part, scales) is { } warning)
                yield return warning;
        }
    }

    private static string? Warning(Trajectories train, Trajectories heldOut, string part, ChannelScales scales)
    {
        double[] trained = scales.Nrmse(DeviationsWithinRuns(train));
        double[] held = scales.Nrmse(DeviationsWithinRuns(heldOut));
        double[] changes = scales.Nrmse(ChangesBetweenRows(heldOut));
        double[] trainedChanges = scales.Nrmse(ChangesBetweenRows(train));
        int[] moving = [.. Enumerable.Range(0, trained.Length).Where(quantity => trained[quantity] > 0)];
        if (moving.Length == 0 || !moving.All(IsAtRest))
            return null;

        double share = moving.Max(quantity => held[quantity] / trained[quantity]);
        string percent = share < 1e-4 ? "less than 0.01" : $"{100 * share:G2}";
        return $"The {part} data hardly moves: it varies by {percent}% as much as the training data. "
            + $"So its scores say little about the dynamics. Give data.{part} a run that moves, "
            + "or cut the quiet end off the recording.";

        bool IsAtRest(int quantity)
        {
            // A slow drift varies little over a short run too, but it changes from row to row as fast as ever.
            bool hasSlowed = changes[quantity] < Faint * trainedChanges[quantity];
            bool isNoise = changes[quantity] > NoiseLikeChange * held[quantity];
            double ratio = held[quantity] / trained[quantity];
            return (ratio < AtRest && hasSlowed) || (ratio < Faint && isNoise);
        }
    }

    /// <summary>Each channel's root mean square distance from the mean of its own run.</summary>
    private static double[] DeviationsWithinRuns(Trajectories data)
    {
        double[] squares = new double[data.Columns.States.Count];
        double[] mean = new double[squares.Length];
        foreach (var run in data)
        {
            Array.Clear(mean);
            for (int row = 0; row < run.Length; row++)
                AddShare(run.X.Row(row), 1.0 / run.Length, mean);
            for (int row = 0; row < run.Length; row++)
                AddSquaredDistances(run.X.Row(row), mean, squares);
        }
        return RootMeans(squares, data.Sum(run => (long)run.Length));
    }

    /// <summary>Each channel's root mean square change from one row to the next.</summary>
    private static double[] ChangesBetweenRows(Trajectories data)
    {
        double[] squares = new double[data.Columns.States.Count];
        foreach (var run in data)
        {
            for (int row = 1; row < run.Length; row++)
                AddSquaredDistances(run.X.Row(row), run.X.Row(row - 1), squares);
        }
        return RootMeans(squares, data.Sum(run => run.Length - 1L));
    }

    private static void AddShare(ReadOnlySpan<double> row, double share, double[] sums)
    {
        for (int channel = 0; channel < row.Length; channel++)
            sums[channel] += share * row[channel];
    }

    private static void AddSquaredDistances(ReadOnlySpan<double> row, ReadOnlySpan<double> other, double[] sums)
    {
        for (int channel = 0; channel < row.Length; channel++)
        {
            double distance = row[channel] - other[channel];
            sums[channel] += distance * distance;
        }
    }

    private static double[] RootMeans(double[] sums, long count) =>
        [.. sums.Select(sum => Math.Sqrt(sum / Math.Max(1, count)))];
}
