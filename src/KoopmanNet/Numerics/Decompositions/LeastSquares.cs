namespace KoopmanNet.Numerics;

/// <summary>Least squares by QR, on columns scaled to one length so that units do not decide the rank.</summary>
internal static class LeastSquares
{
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

    /// <summary>R⁻¹ · B, for an upper triangular R.</summary>
    public static Mat<double> BackSubstitute(Mat<double> r, Mat<double> b)
    {
        var x = new Mat<double>(b.Rows, b.Cols);
        for (int i = r.Rows - 1; i >= 0; i--)
        {
            // xᵢ = (bᵢ − Σₖ rᵢₖ · xₖ) / rᵢᵢ, over the rows k > i that are solved.
            int solved = r.Rows - i - 1;
            Blas.Multiply(r.Block(i, 1, i + 1, solved), x.RowRange(i + 1, solved), x.RowRange(i, 1));
            for (int j = 0; j < b.Cols; j++)
                x[i, j] = (b[i, j] - x[i, j]) / r[i, i];
        }
        return x;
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
        // ‖R‖ · ‖R⁻¹‖ bounds the condition number, and usually saves the far slower SVD.
        int side = r.Rows;
        double conditionBound = r.Norm() * BackSubstitute(r, Mat.Identity(side)).Norm();
        if (conditionBound * Svd.Tolerance(side, samples) < 1)
            return (BackSubstitute(r, b), side);

        var svd = Svd.Of(r);
        int rank = svd.NumericalRank(samples);
        return (rank == side ? BackSubstitute(r, b) : svd.Solve(b, rank), rank);
    }
}
