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

/// <summary>What a first pass learns of the gaps between rows. <paramref name="step"/> is the gap of rows with no index.</summary>
internal sealed class Survey(double step, int ranks)
{
    /// <summary>The most time stamps that the ranks keep between them.</summary>
    public const int MostStamps = 1 << 17;

    private readonly StampSample sample = new(MostStamps / ranks);
    private double last,
        least = double.PositiveInfinity,
        most = double.NegativeInfinity;

    public void Add(RunPiece piece, bool timed)
    {
        for (int row = 0; row < piece.Rows.Length; row++)
        {
            double time = piece.Rows.TimeOf(row, step);
            bool first = row == 0 && !piece.Continues;
            if (!first)
                (least, most) = (double.MinNative(least, time - last), double.MaxNative(most, time - last));
            if (timed)
                sample.Add(time, first);
            last = time;
        }
    }

    /// <summary>Finds the step of all the ranks' files, as it is found in memory.</summary>
    public Spacing Settle(double? dt, bool dtIsGiven, bool hasInputs, Ranks all)
    {
        var seen = all.Reduce(new Seen(sample.Axes(), sample.IsPartial, least, most), (a, b) =>
            new(
                [.. a.Axes, .. b.Axes],
                a.IsPartial || b.IsPartial,
                Math.Min(a.Least, b.Least),
                Math.Max(a.Most, b.Most)
            )
        );
        var spacing = all.Broadcast(all.IsFirst ? Find(seen, dt, dtIsGiven, hasInputs) : null)!;
        return spacing.Obstacle is null ? spacing : throw new CannotStreamException(spacing.Obstacle);
    }

    private static Spacing Find(Seen seen, double? given, bool dtIsGiven, bool hasInputs)
    {
        var common = TimeGrid.CommonGap([
            .. seen.Axes.Select(axis => new Trajectory(new Mat<double>(axis.Length, 1), axis, null, null)),
        ]);
        double dt = given ?? common?.Dt ?? 1,
            tolerance = TimeGrid.ToleranceAt(dt, common);
        string? obstacle =
            common is null && !dtIsGiven
                ? "The rows are unevenly spaced, and no gap is common. Set data.dt to use only the pairs of rows that far apart."
            // Two rows could then both be a step after a third, and the nearer is known only once both are read.
            : seen.Least <= 2 * tolerance && !hasInputs
                ? $"Some rows are only {seen.Least:G3} apart, far less than dt = {dt:G6}. Thin the rows with data.every."
            : null;
        return new(
            dt,
            tolerance,
            dt - seen.Least <= tolerance && seen.Most - dt <= tolerance,
            seen.IsPartial && given is null,
            obstacle
        );
    }

    private sealed record Seen(double[][] Axes, bool IsPartial, double Least, double Most);
}
