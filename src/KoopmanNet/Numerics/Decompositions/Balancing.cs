namespace KoopmanNet.Numerics;

/// <summary>
/// A similarity that makes eigenvalues more accurate and costs no rounding (Parlett and Reinsch, 1969):
/// A = S · <see cref="Matrix"/> · S⁻¹, where S permutes the coordinates and scales them by powers of two.
/// </summary>
internal sealed class Balancing
{
    private const int MostSweeps = 100;

    // A row and its column are left alone while their lengths are within this ratio.
    private const double AcceptedRatio = 16;

    // For each coordinate of A, its place in the balanced matrix; and for each such place, its scale.
    private readonly int[] places;
    private readonly double[] scales;

    public Balancing(Mat<double> a)
    {
        // Rows with nothing off the diagonal, such as the constant's, go last, where their eigenvalue comes out
        // exactly.
        int side = a.Rows;
        int[] order = [.. Enumerable.Range(0, side).OrderBy(row => IsIsolated(a, row))];
        places = [.. Enumerable.Range(0, side).OrderBy(place => order[place])];
        Matrix = Mat.Build(side, side, (i, j) => a[order[i], order[j]]);

        scales = [.. Enumerable.Repeat(1.0, side)];
        bool changed = true;
        for (int sweep = 0; changed && sweep < MostSweeps; sweep++)
        {
            changed = false;
            for (int i = 0; i < side; i++)
                changed |= Equalise(i);
        }
    }

    /// <summary>The balanced matrix, in which each row is about as long as its column.</summary>
    public Mat<double> Matrix { get; }

    /// <summary>S · columns: takes right vectors of the balanced matrix to those of A.</summary>
    public Mat<double> RestoreColumns(Mat<double> columns) =>
        Mat.Build(columns.Rows, columns.Cols, (i, j) => columns[places[i], j] * scales[places[i]]);

    /// <summary>rows · S⁻¹: takes left vectors of the balanced matrix to those of A.</summary>
    public Mat<double> RestoreRows(Mat<double> rows) =>
        Mat.Build(rows.Rows, rows.Cols, (i, j) => rows[i, places[j]] / scales[places[j]]);

    private static bool IsIsolated(Mat<double> a, int row) =>
        Enumerable.Range(0, a.Cols).All(col => col == row || a[row, col] == 0);

    /// <summary>Scales coordinate i by √(row's length / column's length), and says whether that was needed.</summary>
    private bool Equalise(int i)
    {
        // The diagonal counts, which stops rounding errors in a triangular matrix from being blown up.
        var a = Matrix;
        double row = a.RowRange(i, 1).Norm();
        double column = a.ColRange(i, 1).Norm();
        bool comparable = row != 0 && column != 0 && double.IsFinite(row / column);
        bool balanced = row < AcceptedRatio * column && column < AcceptedRatio * row;
        if (!comparable || balanced)
            return false;

        double factor = Math.ScaleB(1, (int)Math.Round(Math.Log2(row / column) / 2));
        for (int j = 0; j < a.Cols; j++)
        {
            a[i, j] /= factor;
            a[j, i] *= factor;
        }
        scales[i] *= factor;
        return true;
    }
}
