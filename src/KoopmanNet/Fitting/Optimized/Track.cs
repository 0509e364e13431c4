using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>Rows that one solution of a linear system should pass through.</summary>
/// <param name="Y">The observables.</param>
/// <param name="U">What drives the system from each row to the next: a constant, and the inputs.</param>
/// <param name="Gaps">The steps from each row to the next.</param>
internal readonly record struct Track(Mat<double> Y, Mat<double> U, ReadOnlyMemory<double> Gaps)
{
    /// <summary>How often each row counts, in a resample. Without it, each counts once.</summary>
    public double[]? Counts { get; init; }

    /// <summary>Consecutive pieces of at most this many steps. The last row of one starts the next.</summary>
    public IEnumerable<Track> Cut(int steps)
    {
        for (int at = 0; at < Y.Rows - 1; at += steps)
            yield return Slice(at, Math.Min(steps + 1, Y.Rows - at));
    }

    private Track Slice(int row, int count) =>
        new(Y.RowRange(row, count), U.RowRange(row, count), Gaps.Slice(row, count - 1));
}
