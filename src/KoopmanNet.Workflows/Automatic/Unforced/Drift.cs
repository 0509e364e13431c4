using KoopmanNet.Data;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>
/// Notices channels whose level wanders over a long run, and so may leave the range that a model was fitted on.
/// </summary>
internal static class Drift
{
    private const int Blocks = 6;
    private const int FewestRowsInBlock = 10;

    // The means of a run's blocks hold at least this share of its variance.
    private const double LeastShare = 0.2;

    /// <summary>
    /// Whether any channel drifts. A block must hold a whole cycle, or its mean shows only the phase.
    /// </summary>
    public static bool IsIn(Motion motion)
    {
        var scale = motion.TimeScale;
        int shortest = Blocks * Math.Max(FewestRowsInBlock, scale.Kind == TimeScaleKind.Cycle ? scale.Steps : 0);
        Run[] runs = [.. motion.Runs.Where(run => run.X.Rows >= shortest)];
        if (runs.Length == 0)
            return false;
        var channels = Enumerable.Range(0, motion.Scales.Means.Length);
        return channels.Any(channel => runs.Average(run => SlowShare(run, channel)) > LeastShare);
    }

    private static double SlowShare(Run run, int channel)
    {
        double[] values = [.. Enumerable.Range(0, run.X.Rows).Select(row => run.X[row, channel])];
        double mean = values.Average();
        double all = values.Sum(value => (value - mean) * (value - mean));
        var blocks = values.Chunk((values.Length + Blocks - 1) / Blocks);
        double slow = blocks.Sum(block => block.Length * Math.Pow(block.Average() - mean, 2));
        return all > 0 ? slow / all : 0;
    }
}
