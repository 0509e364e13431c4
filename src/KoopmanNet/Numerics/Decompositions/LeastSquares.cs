namespace KoopmanNet.Numerics;

/// <summary>Least squares by QR, on columns scaled to one length so that units do not decide the rank.</summary>
internal static class LeastSquares
{
    // The sizes in which back substitution works.
    private const int ColumnsInPiece = 256;
    private const int RowsInBlock = 48;

    /// <summary>
    /// The X that minimises ‖A · X − B‖, and the rank of A. With A = Q · R it is X = R⁻¹ · Qᵀ · B. Where A's columns
    /// depend on each other, the SVD of R gives the shortest X.
    /// </summary>
    /// <param name="a">A row for each equation.</param>
    /// <param name="b">A column for each right-hand side.</param>
    /// <param name="samples">How many rows A stands for, which sets the size of its rounding error.</param>
    /// <param name="ridge">The penalty on each unknown, as a share of its column's squared length.</param>
    public static (Mat<double> X, int Rank) Solve(
        Mat<double> a,
        Mat<double> b,
        long samples,
        Func<int, double>? ridge = null
    )
    {
        int unknowns = a.Cols;
        if (unknowns == 0)
            return (new(0, b.Cols), 0);

        var columns = a.Beside(b).Transposed();
        double[] lengths = Normalise(columns.RowRange(0, unknowns));
        var qr = new TallQr(unknowns, columns.Rows);
        qr.Absorb(columns);
        if (ridge is not null)
        {
            // A penalty λ · x² is one more equation, √λ · x = 0.
            qr.Absorb(Mat.Build(columns.Rows, unknowns, (i, j) => i == j ? Math.Sqrt(ridge(j)) : 0));
        }

        var factor = qr.R;
        var (scaled, rank) = SolveTriangular(factor.ColRange(0, unknowns), factor.ColRange(unknowns, b.Cols), samples);
        return (Mat.Build(unknowns, b.Cols, (i, j) => scaled[i, j] / lengths[i]), rank);
    }

    /// <summary>The numerical rank of A, whatever the units of its columns.</summary>
    public static int Rank(Mat<double> a, long samples) => Solve(a, new(a.Rows, 0), samples).Rank;

    /// <summary>What is left of B's columns after their best fit by A's: B − A · X.</summary>
    public static Mat<double> Residual(Mat<double> a, Mat<double> b, long samples) =>
        b.Minus(a * Solve(a, b, samples).X);

    /// <summary>R⁻¹ · B, for an upper triangular R. What is below its diagonal is not read.</summary>
    public static Mat<double> BackSubstitute(Mat<double> r, Mat<double> b)
    {
        var x = new Mat<double>(b.Rows, b.Cols);
        Cores.ForRanges(b.Cols, ColumnsInPiece, (first, count) =>
            BackSubstitute(r, b.ColRange(first, count), x.ColRange(first, count))
        );
        return x;
    }

    /// <summary>R⁺ for an upper triangular R, over its numerical rank.</summary>
    public static Mat<double> PseudoInverseOfTriangle(Mat<double> r) =>
        SafeInverse(r, samples: 1) ?? Svd.Of(r).PseudoInverse();

    /// <summary>xᵢ = (bᵢ − Σₖ rᵢₖ · xₖ) / rᵢᵢ, over the rows k > i. Each sum is gathered in the place of its xᵢ.</summary>
    private static void BackSubstitute(Mat<double> r, Mat<double> b, Mat<double> x)
    {
        for (int end = r.Rows; end > 0; end -= RowsInBlock)
        {
            // The rows below a block give their terms to all of it in one product.
            int first = Math.Max(0, end - RowsInBlock);
            int below = r.Rows - end;
            Blas.Multiply(
                r.Block(first, end - first, end, below),
                x.RowRange(end, below),
                x.RowRange(first, end - first)
            );
            for (int i = end - 1; i >= first; i--)
            {
                int solved = end - i - 1;
                Blas.Multiply(r.Block(i, 1, i + 1, solved), x.RowRange(i + 1, solved), x.RowRange(i, 1), add: true);
                for (int j = 0; j < b.Cols; j++)
                    x[i, j] = (b[i, j] - x[i, j]) / r[i, i];
            }
        }
    }

    /// <summary>
    /// R⁻¹ if R surely has full rank, or else null. ‖R‖ · ‖R⁻¹‖ bounds the condition number, and usually saves the far
    /// slower SVD.
    /// </summary>
    private static Mat<double>? SafeInverse(Mat<double> r, long samples)
    {
        var inverse = BackSubstitute(r, Mat.Identity(r.Rows));
        double conditionBound = r.Norm() * inverse.Norm();
        return conditionBound * Svd.Tolerance(r.Rows, samples) < 1 ? inverse : null;
    }

    /// <summary>Scales each row that is not zero to length 1, and returns what it was divided by.</summary>
    private static double[] Normalise(Mat<double> rows)
    {
        double[] lengths = new double[rows.Rows];
        for (int i = 0; i < rows.Rows; i++)
        {
            double length = rows.RowRange(i, 1).Norm();
            lengths[i] = length > 0 ? length : 1;
            Blas.Scale<double>(rows.Row(i), rows.Row(i), 1 / lengths[i]);
        }
        return lengths;
    }

    private static (Mat<double> X, int Rank) SolveTriangular(Mat<double> r, Mat<double> b, long samples)
    {
        int side = r.Rows;
        if (SafeInverse(r, samples) is not null)
            return (BackSubstitute(r, b), side);

        var svd = Svd.Of(r);
        int rank = svd.NumericalRank(samples);
        return (rank == side ? BackSubstitute(r, b) : svd.Solve(b, rank), rank);
    }
}
