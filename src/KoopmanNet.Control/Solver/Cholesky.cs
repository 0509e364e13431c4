namespace KoopmanNet.Control.Solver;

/// <summary>The factor L of a positive definite matrix L · Lᵀ, which gains and loses rows without allocating.</summary>
internal sealed class Cholesky(int capacity)
{
    // A row that depends on the others gets this share of its diagonal entry as its squared pivot.
    private const double LeastPivot = 1e-13;

    private readonly DenseRows lower = new(capacity, capacity);

    // 1 / L[i, i], since a product is quicker than a quotient.
    private readonly double[] inversePivots = new double[capacity];

    public int Size { get; private set; }

    /// <summary>A diagonal entry of L, from what elimination has left of the matrix's.</summary>
    public static double Pivot(double square, double diagonal) => Math.Sqrt(Math.Max(square, LeastPivot * diagonal));

    public void Clear() => Size = 0;

    /// <summary>Adds a last row and column to the matrix, given up to and with its diagonal entry.</summary>
    public void Append(ReadOnlySpan<double> entries)
    {
        var row = lower[Size][..Size];
        entries[..Size].CopyTo(row);
        SolveLower(row);
        double diagonal = entries[Size];
        double squaredPivot = diagonal - Vectors.Dot(row, row);
        lower[Size, Size] = Pivot(squaredPivot, diagonal);
        inversePivots[Size] = 1 / lower[Size, Size];
        Size++;
    }

    /// <summary>
    /// Removes a row and its column. Each later row of L moves up, and so has one entry above the diagonal, which a
    /// Givens rotation of two columns takes away.
    /// </summary>
    public void RemoveAt(int index)
    {
        Size--;
        for (int i = index; i < Size; i++)
            lower[i + 1][..(i + 2)].CopyTo(lower[i]);
        for (int j = index; j < Size; j++)
        {
            inversePivots[j] = 1 / double.Hypot(lower[j, j], lower[j, j + 1]);
            double cosine = lower[j, j] * inversePivots[j];
            double sine = lower[j, j + 1] * inversePivots[j];
            for (int i = j; i < Size; i++)
            {
                double left = lower[i, j];
                double right = lower[i, j + 1];
                lower[i, j] = (cosine * left) + (sine * right);
                lower[i, j + 1] = (cosine * right) - (sine * left);
            }
        }
    }

    /// <summary>x ← L⁻¹ · x.</summary>
    public void SolveLower(Span<double> x)
    {
        for (int i = 0; i < x.Length; i++)
            x[i] = (x[i] - Vectors.Dot(lower[i][..i], x[..i])) * inversePivots[i];
    }

    /// <summary>x ← L⁻ᵀ · x.</summary>
    public void SolveUpper(Span<double> x)
    {
        for (int i = x.Length - 1; i >= 0; i--)
        {
            x[i] *= inversePivots[i];
            Vectors.AddScaled(x[..i], -x[i], lower[i]);
        }
    }
}
