namespace KoopmanNet.Numerics;

/// <summary>
/// Whole powers of a matrix: Aⁿ is the product of those of A, A², A⁴, … whose bit is set in n. Each square is made when
/// it is first needed, and kept.
/// </summary>
internal sealed class RepeatedSquares(Mat<double> matrix)
{
    private RepeatedSquares? square;

    private Mat<double> Matrix { get; } = matrix;

    /// <summary>
    /// y ← Aⁿ · y, for a whole n of 1 or more. It is a double because it may pass the range of a long.
    /// </summary>
    public void Apply(double n, Span<double> y)
    {
        using var scratch = Scratch.Open();
        var product = scratch.Take(1, y.Length).Row(0);
        var power = this;
        while (true)
        {
            if (double.IsOddInteger(n))
            {
                Blas.Apply(power.Matrix, y, product);
                product.CopyTo(y);
            }
            n = Math.Floor(n / 2);
            if (n == 0)
                return;
            power.square ??= new(power.Matrix * power.Matrix);
            power = power.square;
        }
    }
}
