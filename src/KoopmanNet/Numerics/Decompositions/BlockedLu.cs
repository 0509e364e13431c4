namespace KoopmanNet.Numerics;

/// <summary>
/// Gaussian elimination with partial pivoting, a panel of columns at a time, so that most of the work is in matrix
/// products (Golub and Van Loan, Matrix Computations, section 3.4).
/// </summary>
internal static class BlockedLu
{
    private const int PanelWidth = 48;

    /// <summary>Takes [A I] to [U Z], so that A⁻¹ = U⁻¹ · Z. It is not finite where A is singular.</summary>
    public static Mat<double> Invert(Mat<double> a)
    {
        int side = a.Rows;
        var both = a.Beside(Mat.Identity(side));
        for (int first = 0; first < side; first += PanelWidth)
        {
            int end = Math.Min(side, first + PanelWidth);
            for (int col = first; col < end; col++)
                EliminateInPanel(both, col, end);
            ApplyPanel(both, first, end);
        }
        return LeastSquares.BackSubstitute(both.ColRange(0, side), both.ColRange(side, side));
    }

    /// <summary>Clears a column below the diagonal, and leaves there the multiple of the pivot's row that did so.</summary>
    private static void EliminateInPanel(Mat<double> a, int col, int panelEnd)
    {
        int pivot = col;
        for (int row = col + 1; row < a.Rows; row++)
        {
            if (Math.Abs(a[row, col]) > Math.Abs(a[pivot, col]))
                pivot = row;
        }
        for (int j = 0; j < a.Cols; j++)
            (a[col, j], a[pivot, j]) = (a[pivot, j], a[col, j]);

        var pivotRow = a.Row(col)[(col + 1)..panelEnd];
        for (int row = col + 1; row < a.Rows; row++)
        {
            double multiple = -a[row, col] / a[col, col];
            a[row, col] = multiple;
            var rest = a.Row(row)[(col + 1)..panelEnd];
            Blas.Combine(rest, 1, rest, multiple, pivotRow);
        }
    }

    /// <summary>Repeats a panel's row operations on the later columns.</summary>
    private static void ApplyPanel(Mat<double> a, int first, int end)
    {
        int width = end - first;
        var later = a.ColRange(end, a.Cols - end);
        for (int done = 1; done < width; done++)
        {
            int row = first + done;
            Blas.Multiply(a.Block(row, 1, first, done), later.RowRange(first, done), later.RowRange(row, 1), add: true);
        }

        int below = a.Rows - end;
        var multiples = a.Block(end, below, first, width);
        Blas.MultiplyOnAllCores(multiples, later.RowRange(first, width), later.RowRange(end, below), add: true);
    }
}
