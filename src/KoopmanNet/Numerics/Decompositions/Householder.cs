namespace KoopmanNet.Numerics;

/// <summary>
/// Householder reflections, H = I − τ · v · vᵀ (Golub and Van Loan, Matrix Computations, chapter 5). They are applied
/// along rows, which are contiguous and so fill vectors.
/// </summary>
internal static class Householder
{
    /// <summary>A sum of squares below this has lost digits to underflow, and counts as zero.</summary>
    public const double NegligibleSquare = 1e-280;

    /// <summary>Overwrites x with the v, scaled so that v[0] = 1, for which H · x = (head, 0, …, 0).</summary>
    public static (double Tau, double Head) MakeReflector(Span<double> x)
    {
        double first = x[0];
        var tail = x[1..];
        double tailSquares = Blas.Dot<double>(tail, tail);
        x[0] = 1;
        if (tailSquares < NegligibleSquare)
            return (0, first);

        double head = Head(first, tailSquares);
        Blas.Scale(tail, tail, 1 / (first - head));
        return ((head - first) / head, head);
    }

    /// <summary>±‖x‖, with the sign opposite to x[0], so that x[0] − head does not cancel.</summary>
    public static double Head(double first, double tailSquares) =>
        -Math.CopySign(Math.Sqrt((first * first) + tailSquares), first);

    /// <summary>A ← H · A = A − τ · v · (vᵀ · A), where v is given as one row.</summary>
    public static void ApplyOnLeft(Mat<double> a, Mat<double> v, double tau)
    {
        using var scratch = Scratch.Open();
        var projections = scratch.Take(1, a.Cols);
        Blas.Multiply(v, a, projections);
        for (int i = 0; i < a.Rows; i++)
            Blas.Combine(a.Row(i), 1, a.Row(i), -tau * v[0, i], projections.Row(0));
    }

    /// <summary>A ← A · H = A − τ · (A · v) · vᵀ.</summary>
    public static void ApplyOnRight(Mat<double> a, ReadOnlySpan<double> v, double tau)
    {
        for (int i = 0; i < a.Rows; i++)
        {
            var row = a.Row(i);
            double projection = Blas.Dot(row, v);
            Blas.Combine(row, 1, row, -tau * projection, v);
        }
    }
}
