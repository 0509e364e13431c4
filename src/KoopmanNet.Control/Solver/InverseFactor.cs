namespace KoopmanNet.Control.Solver;

/// <summary>
/// L⁻¹ for a positive definite matrix L · Lᵀ. A solve multiplies by it once for each active constraint, which is
/// quicker than as many substitutions.
/// </summary>
internal sealed class InverseFactor(int size)
{
    // Products go by panels of this many columns, and leave out the rows that are zero in a panel.
    private const int Panel = 16;

    // Lᵀ and L⁻ᵀ, whose row i starts at column i.
    private readonly DenseRows upper = new(size, size);
    private readonly DenseRows inverse = new(size, size);
    private readonly double[] weights = new double[size];

    /// <summary>Takes another matrix, of which only the upper triangle is read.</summary>
    public void Factor(DenseRows matrix)
    {
        for (int i = 0; i < size; i++)
            FactorRow(i, matrix[i][i..]);
        for (int i = size - 1; i >= 0; i--)
            InvertRow(i);
    }

    /// <summary>result = L⁻¹ · x.</summary>
    public void Multiply(ReadOnlySpan<double> x, Span<double> result)
    {
        result.Clear();
        int first = Math.Max(0, x.IndexOfAnyExcept(0));
        int end = x.LastIndexOfAnyExcept(0) + 1;
        AddRowsOfInverse(result, x[first..Math.Max(first, end)], first);
    }

    /// <summary>x ← L⁻ᵀ · x.</summary>
    public void MultiplyTransposed(Span<double> x)
    {
        for (int i = 0; i < size; i++)
            x[i] = Vectors.Dot(inverse[i][i..], x[i..]);
    }

    /// <summary>With U = Lᵀ: U[i, i] · U[i] = matrix[i] − Σ U[k, i] · U[k], over the rows k above.</summary>
    private void FactorRow(int i, ReadOnlySpan<double> entries)
    {
        var row = upper[i][i..];
        entries.CopyTo(row);
        for (int k = 0; k < i; k++)
            weights[k] = -upper[k, i];
        upper.AddRows(row, weights.AsSpan(0, i), firstRow: 0, firstColumn: i);
        double pivot = Cholesky.Pivot(square: row[0], diagonal: entries[0]);
        double inversePivot = 1 / pivot;
        foreach (ref double entry in row)
            entry *= inversePivot;
        row[0] = pivot;
    }

    /// <summary>With V = U⁻¹: U[i, i] · V[i] = eᵢ − Σ U[i, k] · V[k], over the rows k below.</summary>
    private void InvertRow(int i)
    {
        double inversePivot = 1 / upper[i, i];
        var later = upper[i][(i + 1)..];
        for (int k = 0; k < later.Length; k++)
            weights[k] = -inversePivot * later[k];
        var row = inverse[i];
        row.Clear();
        AddRowsOfInverse(row, weights.AsSpan(0, later.Length), firstRow: i + 1);
        row[i] = inversePivot;
    }

    private void AddRowsOfInverse(Span<double> target, ReadOnlySpan<double> factors, int firstRow)
    {
        for (int end = size; end > firstRow; end -= Panel)
        {
            int start = Math.Max(0, end - Panel);
            int rows = Math.Min(factors.Length, end - firstRow);
            inverse.AddRows(target[start..end], factors[..rows], firstRow, start);
        }
    }
}
