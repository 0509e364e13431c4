using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>Rows of one trajectory that are exactly one step apart, with no padding between them.</summary>
/// <param name="X">The states.</param>
/// <param name="U">The inputs.</param>
/// <param name="Start">The index of the first row.</param>
/// <param name="Source">The number of the trajectory.</param>
internal readonly record struct Run(Mat<double> X, Mat<double> U, double Start, int Source)
{
    /// <summary>A view with a row for each delayed state: delays + 1 samples side by side, oldest first.</summary>
    public Mat<double> Stacked(int delays)
    {
        int states = Math.Max(0, X.Rows - delays);
        int stateSize = X.Cols * (delays + 1);
        // The view's rows overlap: each begins one sample after the one before.
        return new(X.Data, X.Offset, states, stateSize, stride: X.Cols);
    }

    public Run Slice(int row, int count, double dt) =>
        new(X.RowRange(row, count), U.RowRange(row, count), Start + (row * dt), Source);
}
