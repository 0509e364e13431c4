using KoopmanNet.Data;
using KoopmanNet.Numerics;
using KoopmanNet.Workflows.Cluster;

namespace KoopmanNet.Workflows.Streaming;

/// <summary>The step of some files.</summary>
/// <param name="Dt">The step.</param>
/// <param name="Tolerance">How far a gap may be from it.</param>
/// <param name="IsEven">Whether every gap is a step.</param>
/// <param name="IsEstimate">Whether it was found from only some of the time stamps.</param>
/// <param name="Obstacle">Why the rows cannot be paired as they come, if they cannot.</param>
internal sealed record Spacing(double Dt, double Tolerance, bool IsEven, bool IsEstimate, string? Obstacle);

/// <summary>What a first pass learns of the gaps between rows.</summary>
/// <param name="step">The gap between rows that have no index.</param>
/// <param name="rankCount">The ranks that share the sample of time stamps.</param>
internal sealed class SpacingSurvey(double step, int rankCount)
{
    /// <summary>The most time stamps that the ranks keep between them.</summary>
    public const int MostStamps = 1 << 17;

    private readonly StampSample sample = new(MostStamps / rankCount);
    private double lastTime;
    private double leastGap = double.PositiveInfinity;
    private double greatestGap = double.NegativeInfinity;

    public void Add(RunPiece piece, bool hasIndex)
    {
        for (int row = 0; row < piece.Rows.Length; row++)
        {
            double time = piece.Rows.TimeOf(row, step);
            bool isFirstOfRun = row == 0 && !piece.Continues;
            if (!isFirstOfRun)
            {
                leastGap = double.MinNative(leastGap, time - lastTime);
                greatestGap = double.MaxNative(greatestGap, time - lastTime);
            }
            if (hasIndex)
                sample.Add(time, isFirstOfRun);
            lastTime = time;
        }
    }

    /// <summary>Finds the step of all the ranks' files, as it is found in memory.</summary>
    public Spacing Finish(double? dt, bool dtIsGiven, bool hasInputs, Ranks ranks)
    {
        var own = new Gaps(sample.Axes(), sample.IsPartial, leastGap, greatestGap);
        var all = ranks.Reduce(own, (earlier, later) => earlier.Plus(later));
        var spacing = ranks.Broadcast(ranks.IsFirst ? Find(all, dt, dtIsGiven, hasInputs) : null)!;
        return spacing.Obstacle is null ? spacing : throw new CannotStreamException(spacing.Obstacle);
    }

    private static Spacing Find(Gaps gaps, double? given, bool dtIsGiven, bool hasInputs)
    {
        var axes = gaps.Axes.Select(axis => new Trajectory(new Mat<double>(axis.Length, 1), axis, null, null));
        var common = CommonGap.Of([.. axes]);
        double dt = given ?? common?.Dt ?? 1;
        double tolerance = TimeGrid.ToleranceAt(dt, common);
        string? obstacle = null;
        if (common is null && !dtIsGiven)
        {
            obstacle =
                "The rows are unevenly spaced, and no gap is common. "
                + "Set data.dt to use only the pairs of rows that far apart.";
        }
        else if (gaps.Least <= 2 * tolerance && !hasInputs)
        {
            // Two rows could then both be a step after a third, and the nearer is known only once both are read.
            obstacle =
                $"Some rows are only {gaps.Least:G3} apart, far less than dt = {dt:G6}. Thin the rows with data.every.";
        }
        bool isEven = dt - gaps.Least <= tolerance && gaps.Greatest - dt <= tolerance;
        return new(dt, tolerance, isEven, IsEstimate: gaps.IsPartial && given is null, obstacle);
    }

    /// <summary>A sample of the time stamps, and the least and the greatest of all the gaps.</summary>
    private sealed record Gaps(double[][] Axes, bool IsPartial, double Least, double Greatest)
    {
        public Gaps Plus(Gaps later) =>
            new(
                [.. Axes, .. later.Axes],
                IsPartial || later.IsPartial,
                Math.Min(Least, later.Least),
                Math.Max(Greatest, later.Greatest)
            );
    }
}
