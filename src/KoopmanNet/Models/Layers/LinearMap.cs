using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>A constant matrix that multiplies blocks of samples, and is also quick on a single sample.</summary>
internal sealed class LinearMap(Mat<double> matrix)
{
    // A single sample uses a second copy of the matrix. A larger one is not worth that memory, but is worth all cores.
    private const int MostPackedEntries = 1 << 20;

    private const int VectorsInPanel = 4;

    private readonly bool isSmall = (long)matrix.Rows * matrix.Cols <= MostPackedEntries;

    // Made on first use. Two threads may both make it, and then they make the same.
    private double[]? panels;

    public Mat<double> Matrix => matrix;

    private static int PanelRows => VectorsInPanel * Vector<double>.Count;

    /// <summary>y = A · x, or y += A · x.</summary>
    public void Apply(in Mat<double> x, in Mat<double> y, bool add = false)
    {
        if (!isSmall)
            Blas.MultiplyOnAllCores(matrix, x, y, add);
        else if (x.IsSingle() && y.IsSingle())
            ApplyToSample(x.Features(), y.Features(), add);
        else
            Blas.Multiply(matrix, x, y, add);
    }

    /// <summary>Adds up the columns in their order, as the product of blocks does, so that both round alike.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ApplyToSample(ReadOnlySpan<double> x, Span<double> y, bool add)
    {
        if (x.Length != matrix.Cols || y.Length != matrix.Rows)
            throw new ArgumentException("The shapes do not agree.");
        if (!add)
            y.Clear();
        panels ??= Pack();
        ReadOnlySpan<Vector<double>> weights = MemoryMarshal.Cast<double, Vector<double>>(panels.AsSpan());
        int panelLength = VectorsInPanel * x.Length;
        int row = 0;
        while (y.Length - row >= Vector<double>.Count)
        {
            int rows = Math.Min(PanelRows, y.Length - row);
            AddPanel(weights[..panelLength], x, y.Slice(row, rows));
            weights = weights[panelLength..];
            row += rows;
        }
        for (; row < y.Length; row++)
            y[row] = AddProducts(y[row], matrix.Row(row), x);
    }

    /// <summary>
    /// The row of a panel at which one of its vectors starts. In a short panel they overlap, and so compute some rows
    /// twice, with the same result.
    /// </summary>
    private static int FirstRow(int vector, int rows) =>
        Math.Min(vector * Vector<double>.Count, rows - Vector<double>.Count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddPanel(ReadOnlySpan<Vector<double>> weights, ReadOnlySpan<double> x, Span<double> y)
    {
        var rows1 = y[FirstRow(1, y.Length)..];
        var rows2 = y[FirstRow(2, y.Length)..];
        var rows3 = y[FirstRow(3, y.Length)..];
        var sum0 = new Vector<double>(y);
        var sum1 = new Vector<double>(rows1);
        var sum2 = new Vector<double>(rows2);
        var sum3 = new Vector<double>(rows3);
        for (int j = 0; j < x.Length; j++)
        {
            var column = weights.Slice(VectorsInPanel * j, VectorsInPanel);
            var factor = new Vector<double>(x[j]);
            sum0 = Vector.MultiplyAddEstimate(column[0], factor, sum0);
            sum1 = Vector.MultiplyAddEstimate(column[1], factor, sum1);
            sum2 = Vector.MultiplyAddEstimate(column[2], factor, sum2);
            sum3 = Vector.MultiplyAddEstimate(column[3], factor, sum3);
        }
        sum0.CopyTo(y);
        sum1.CopyTo(rows1);
        sum2.CopyTo(rows2);
        sum3.CopyTo(rows3);
    }

    private static double AddProducts(double sum, ReadOnlySpan<double> weights, ReadOnlySpan<double> x)
    {
        for (int j = 0; j < x.Length; j++)
            sum = double.MultiplyAddEstimate(weights[j], x[j], sum);
        return sum;
    }

    /// <summary>
    /// The matrix in panels of rows, each stored column after column. Last rows that fill no vector are left out.
    /// </summary>
    private double[] Pack()
    {
        int lanes = Vector<double>.Count;
        int count = (matrix.Rows + PanelRows - lanes) / PanelRows;
        double[] packed = new double[count * PanelRows * matrix.Cols];
        for (int panel = 0; panel < count; panel++)
        {
            int top = panel * PanelRows;
            int rows = Math.Min(PanelRows, matrix.Rows - top);
            for (int place = 0; place < PanelRows; place++)
            {
                var entries = matrix.Row(top + FirstRow(place / lanes, rows) + (place % lanes));
                for (int j = 0; j < entries.Length; j++)
                    packed[(top * matrix.Cols) + (j * PanelRows) + place] = entries[j];
            }
        }
        return packed;
    }
}
