namespace KoopmanNet.Numerics;

/// <summary>
/// Picks the columns that add something to a span, by Gram-Schmidt with column pivoting (Businger and Golub, 1965).
/// Where regressors depend on each other, a fit to those alone leaves the given ones their whole effect. The shortest
/// solution would share it out.
/// </summary>
internal static class IndependentColumns
{
    // Removing ill-conditioned columns leaves more of a dependent one than a single rounding error.
    private const double Slack = 100;

    /// <summary>The fewest candidates that span, with the given columns, all that both span. In rising order.</summary>
    /// <param name="candidates">The columns to choose from.</param>
    /// <param name="given">The columns that are used in any case.</param>
    /// <param name="samples">How many rows the matrices stand for, which sets the size of their rounding error.</param>
    public static int[] Among(Mat<double> candidates, Mat<double> given, long samples)
    {
        int all = given.Cols + candidates.Cols;
        List<int> remaining = [.. Enumerable.Range(0, candidates.Cols)];
        if (candidates.Cols == 0 || LeastSquares.Rank(given.Beside(candidates), samples) == all)
            return [.. remaining];

        // A row for what each candidate has outside the span so far, as a share of its own length.
        var outside = LeastSquares.Residual(given, candidates, samples).Transposed();
        for (int j = 0; j < outside.Rows; j++)
        {
            double length = candidates.ColRange(j, 1).Norm();
            Blas.Scale<double>(outside.Row(j), outside.Row(j), length > 0 ? 1 / length : 0);
        }

        double negligible = Slack * Svd.Tolerance(all, samples);
        List<int> chosen = [];
        while (remaining.Count > 0)
        {
            int pivot = remaining.MaxBy(LengthOutside);
            double length = LengthOutside(pivot);
            if (length <= negligible)
                break;
            chosen.Add(pivot);
            remaining.Remove(pivot);
            foreach (int other in remaining)
            {
                double overlap = Blas.Dot<double>(outside.Row(other), outside.Row(pivot)) / (length * length);
                Blas.Combine<double>(outside.Row(other), 1, outside.Row(other), -overlap, outside.Row(pivot));
            }
        }
        return [.. chosen.Order()];

        double LengthOutside(int candidate) => outside.RowRange(candidate, 1).Norm();
    }
}
