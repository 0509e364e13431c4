namespace KoopmanNet.Control.Solver;

/// <summary>A matrix whose rows are spans.</summary>
internal sealed class DenseRows(int rows, int columns)
{
    /// <summary>The entries, row after row.</summary>
    public double[] Values { get; } = new double[rows * columns];

    public Span<double> this[int row] => Values.AsSpan(row * columns, columns);

    public ref double this[int row, int column] => ref Values[(row * columns) + column];
}
