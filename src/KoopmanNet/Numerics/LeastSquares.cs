namespace KoopmanNet.Numerics;

/// <summary>Least squares by QR, on columns scaled to one length so that units do not decide the rank.</summary>
internal static class LeastSquares
{
    /// <summary>The X that minimises |A · X − B|, the shortest one where A's columns depend on each other, and the rank of A.</summary>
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
        int n = a.Cols;
        if (n == 0)
            return (new(0, b.Cols), 0);
        var block = a.Beside(b).Transposed();
        double[] lengths = new double[n];
        for (int j = 0; j < n; j++)
        {
            lengths[j] = block.RowRange(j, 1).Norm() is var length and > 0 ? length : 1;
            Blas.Scale<double>(block.Row(j), block.Row(j), 1 / lengths[j]);
        }
        var qr = new TallQr(n, block.Rows);
        qr.Absorb(block);
        if (ridge is not null)
            qr.Absorb(Mat.Build(block.Rows, n, (i, j) => i == j ? Math.Sqrt(ridge(j)) : 0));
        Mat<double> all = qr.R,
            r = all.ColRange(0, n),
            right = all.ColRange(n, b.Cols);

        // The product of the norms bounds the condition number, and usually saves the far slower SVD.
        Svd? svd =
            r.Norm() * BackSubstitute(r, Mat.Identity(n)).Norm() * Svd.Tolerance(n, samples) < 1 ? null : Svd.Of(r);
        int rank = svd?.NumericalRank(samples) ?? n;
        var x =
            rank == n
                ? BackSubstitute(r, right)
                : Mat.Build(n, rank, (i, j) => svd!.V[i, j] / svd.Values[j])
                    * (svd!.U.ColRange(0, rank).Transposed() * right);
        return (Mat.Build(n, b.Cols, (i, j) => x[i, j] / lengths[i]), rank);
    }

    public static int Rank(Mat<double> a, long samples) => Solve(a, new(a.Rows, 0), samples).Rank;

    /// <summary>R⁻¹ · B, for an upper triangular R.</summary>
    public static Mat<double> BackSubstitute(Mat<double> r, Mat<double> b)
    {
        var x = new Mat<double>(b.Rows, b.Cols);
        for (int i = r.Rows - 1; i >= 0; i--)
        {
            Blas.Multiply(r.Block(i, 1, i + 1, r.Rows - i - 1), x.RowRange(i + 1, r.Rows - i - 1), x.RowRange(i, 1));
            for (int j = 0; j < b.Cols; j++)
                x[i, j] = (b[i, j] - x[i, j]) / r[i, i];
        }
        return x;
    }
}
