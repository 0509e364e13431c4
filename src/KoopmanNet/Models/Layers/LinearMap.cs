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
        while (y.Length >= PanelRows)
        {
            AddPanel(weights[..panelLength], x, y);
            weights = weights[panelLength..];
            y = y[PanelRows..];
        }
        if (y.IsEmpty)
            return;
        Span<double> padded = stackalloc double[PanelRows];
        y.CopyTo(padded);
        AddPanel(weights, x, padded);
        padded[..y.Length].CopyTo(y);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddPanel(ReadOnlySpan<Vector<double>> weights, ReadOnlySpan<double> x, Span<double> y)
    {
        var sums = MemoryMarshal.Cast<double, Vector<double>>(y);
        var sum0 = sums[0];
        var sum1 = sums[1];
        var sum2 = sums[2];
        var sum3 = sums[3];
        for (int j = 0; j < x.Length; j++)
        {
            var column = weights.Slice(VectorsInPanel * j, VectorsInPanel);
            var factor = new Vector<double>(x[j]);
            sum0 = Vector.MultiplyAddEstimate(column[0], factor, sum0);
            sum1 = Vector.MultiplyAddEstimate(column[1], factor, sum1);
            sum2 = Vector.MultiplyAddEstimate(column[2], factor, sum2);
            sum3 = Vector.MultiplyAddEstimate(column[3], factor, sum3);
        }
        sums[0] = sum0;
        sums[1] = sum1;
        sums[2] = sum2;
        sums[3] = sum3;
    }

    /// <summary>The matrix in panels of rows, each stored column after column. Zeros pad the last panel.</summary>
    private double[] Pack()
    {
        int count = (matrix.Rows + PanelRows - 1) / PanelRows;
        double[] packed = new double[count * PanelRows * matrix.Cols];
        for (int i = 0; i < matrix.Rows; i++)
        {
            var (panel, row) = Math.DivRem(i, PanelRows);
            int panelStart = panel * matrix.Cols * PanelRows;
            for (int j = 0; j < matrix.Cols; j++)
                packed[panelStart + (j * PanelRows) + row] = matrix[i, j];
        }
        return packed;
    }
}
