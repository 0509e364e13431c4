namespace KoopmanNet.Numerics;

/// <summary>
/// The thin SVD by the method of Golub and Kahan (Golub and Van Loan, Matrix Computations, section 8.6). Reflections
/// reduce A to U · B · Vᵀ with B upper bidiagonal, and shifted QR steps then drive B's upper diagonal to zero.
/// </summary>
/// <remarks>
/// The singular vectors are held as rows, so that every step is vectorised. MathNet's managed SVD is scalar and always
/// makes the full U, and so would take most of the time of a large dictionary's fit.
/// </remarks>
internal sealed class GolubKahan
{
    private const int MostStepsForOneValue = 1000;

    // Uᵀ and Vᵀ.
    private readonly Mat<double> leftVectors;
    private readonly Mat<double> rightVectors;

    // B[k, k] and B[k, k + 1].
    private readonly double[] diagonal;
    private readonly double[] upper;

    private GolubKahan(int rows, int cols)
    {
        diagonal = new double[cols];
        upper = new double[cols];
        leftVectors = Mat.Build(cols, rows, (i, j) => i == j ? 1 : 0);
        rightVectors = Mat.Identity(cols);
    }

    public static Svd Of(Mat<double> a)
    {
        if (a.Rows >= a.Cols)
            return OfTall(a.Copy());
        var ofTranspose = OfTall(a.Transposed());
        return new(ofTranspose.V, ofTranspose.Values, ofTranspose.U);
    }

    private static Svd OfTall(Mat<double> a)
    {
        // A power of two brings the entries near 1 without rounding, so that their squares stay in range.
        double largest = a.Data.Max(Math.Abs);
        double scale = largest > 1e-300 ? Math.ScaleB(1, Math.ILogB(largest)) : 1;

        var work = new GolubKahan(a.Rows, a.Cols);
        work.Bidiagonalise(a.Times(1 / scale));
        work.Diagonalise();
        return work.Sorted(scale);
    }

    /// <summary>
    /// Reflects from the left and from the right in turn, to clear a column and then a row. Overwrites A.
    /// </summary>
    private void Bidiagonalise(Mat<double> a)
    {
        int m = a.Rows;
        int n = a.Cols;
        var leftReflectors = new Mat<double>(n, m);
        double[] leftTaus = new double[n];
        double[] rightTaus = new double[n];
        for (int k = 0; k < n; k++)
        {
            var column = leftReflectors.Block(k, 1, k, m - k);
            Blas.Transpose(a.Block(k, m - k, k, 1), column);
            var left = Householder.MakeReflector(column.Row(0));
            leftTaus[k] = left.Tau;
            diagonal[k] = left.Head;
            if (k == n - 1)
                break;
            Householder.ApplyOnLeft(a.Block(k, m - k, k + 1, n - k - 1), column, left.Tau);

            // The right reflector is kept in the part of the row that it clears.
            var row = a.Row(k)[(k + 1)..];
            var right = Householder.MakeReflector(row);
            rightTaus[k] = right.Tau;
            upper[k] = right.Head;
            Householder.ApplyOnRight(a.Block(k + 1, m - k - 1, k + 1, n - k - 1), row, right.Tau);
        }

        // Multiplied from the last to the first, each reflector touches only a trailing block.
        for (int k = n - 1; k >= 0; k--)
        {
            var leftBlock = leftVectors.Block(k, n - k, k, m - k);
            var rightBlock = rightVectors.Block(k + 1, n - k - 1, k + 1, n - k - 1);
            Householder.ApplyOnRight(leftBlock, leftReflectors.Row(k)[k..], leftTaus[k]);
            Householder.ApplyOnRight(rightBlock, a.Row(k)[(k + 1)..], rightTaus[k]);
        }
    }

    /// <summary>Works on the last block of B that has no zero on its upper diagonal, until none is left.</summary>
    private void Diagonalise()
    {
        int high = diagonal.Length - 1;
        int steps = 0;
        while (high > 0)
        {
            int low = high;
            while (low > 0 && !UpperIsNegligible(low - 1))
                low--;
            if (low > 0)
                upper[low - 1] = 0;
            if (low == high)
            {
                high--;
                steps = 0;
                continue;
            }

            steps++;
            if (steps > MostStepsForOneValue)
                throw new ArithmeticException("A singular value decomposition did not converge.");
            if (LastZeroOnDiagonal(low, high) is { } zero)
                ClearRow(zero, high);
            else
                QrStep(low, high);
        }
    }

    private bool UpperIsNegligible(int k)
    {
        double neighbours = Math.Abs(diagonal[k]) + Math.Abs(diagonal[k + 1]);
        return !(Math.Abs(upper[k]) > (Svd.Epsilon * Svd.Epsilon) + (Svd.Epsilon * neighbours));
    }

    private int? LastZeroOnDiagonal(int low, int high)
    {
        for (int k = high - 1; k >= low; k--)
        {
            double above = k > low ? Math.Abs(upper[k - 1]) : 0;
            double neighbours = Math.Abs(upper[k]) + above;
            if (!(Math.Abs(diagonal[k]) > Svd.Epsilon * neighbours))
                return k;
        }
        return null;
    }

    /// <summary>
    /// Rotates away the rest of a row that has a zero on the diagonal, which a QR step could not pass.
    /// </summary>
    private void ClearRow(int row, int high)
    {
        double bulge = upper[row];
        diagonal[row] = 0;
        upper[row] = 0;
        for (int k = row + 1; k <= high; k++)
        {
            var rotation = Givens.Of(diagonal[k], bulge);
            diagonal[k] = rotation.Length;
            bulge = -rotation.Sin * upper[k];
            upper[k] *= rotation.Cos;
            rotation.Apply(leftVectors.Row(k), leftVectors.Row(row));
        }
    }

    /// <summary>
    /// One shifted QR step on BᵀB, done on B itself. The first rotation makes a bulge, an entry outside the two
    /// diagonals, and the others chase it down and out of the block.
    /// </summary>
    private void QrStep(int low, int high)
    {
        // Each rotation folds the bulge into the pivot. The first takes them from the first column of BᵀB − shift · I.
        double pivot = (diagonal[low] * diagonal[low]) - WilkinsonShift(low, high);
        double bulge = diagonal[low] * upper[low];
        for (int k = low; k < high; k++)
        {
            // Columns k and k + 1: the bulge moves below the diagonal.
            var right = Givens.Of(pivot, bulge);
            if (k > low)
                upper[k - 1] = right.Length;
            pivot = diagonal[k];
            right.Apply(ref pivot, ref upper[k]);
            bulge = right.Sin * diagonal[k + 1];
            diagonal[k + 1] *= right.Cos;
            right.Apply(rightVectors.Row(k), rightVectors.Row(k + 1));

            // Rows k and k + 1: the bulge moves above the upper diagonal, one place on.
            var left = Givens.Of(pivot, bulge);
            diagonal[k] = left.Length;
            pivot = upper[k];
            left.Apply(ref pivot, ref diagonal[k + 1]);
            bulge = left.Sin * upper[k + 1];
            upper[k + 1] *= left.Cos;
            left.Apply(leftVectors.Row(k), leftVectors.Row(k + 1));
        }
        upper[high - 1] = pivot;
    }

    /// <summary>
    /// The eigenvalue nearer to c of [a b; b c], the last 2 × 2 block of BᵀB:
    /// c − b² / (δ + sign(δ) · √(δ² + b²)), with δ = (a − c) / 2.
    /// </summary>
    private double WilkinsonShift(int low, int high)
    {
        double above = high - 1 > low ? upper[high - 2] : 0;
        double a = (diagonal[high - 1] * diagonal[high - 1]) + (above * above);
        double b = diagonal[high - 1] * upper[high - 1];
        double c = (diagonal[high] * diagonal[high]) + (upper[high - 1] * upper[high - 1]);
        double delta = (a - c) / 2;
        return c - (b * b / (delta + Math.CopySign(double.Hypot(delta, b), delta)));
    }

    /// <summary>Puts the largest value first, and moves the sign of a negative one into its right vector.</summary>
    private Svd Sorted(double scale)
    {
        int n = diagonal.Length;
        int[] order = [.. Enumerable.Range(0, n).OrderByDescending(k => Math.Abs(diagonal[k]))];
        double[] signs = [.. order.Select(k => diagonal[k] < 0 ? -1.0 : 1.0)];
        double[] values = [.. order.Select(k => scale * Math.Abs(diagonal[k]))];
        var u = Mat.Build(leftVectors.Cols, n, (i, j) => leftVectors[order[j], i]);
        var v = Mat.Build(n, n, (i, j) => signs[j] * rightVectors[order[j], i]);
        return new(u, values, v);
    }
}
