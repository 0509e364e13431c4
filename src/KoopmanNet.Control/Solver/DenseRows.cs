using System.Numerics;
using System.Runtime.InteropServices;

namespace KoopmanNet.Control.Solver;

/// <summary>A matrix whose rows are spans.</summary>
internal sealed class DenseRows(int rows, int columns)
{
    /// <summary>The entries, row after row.</summary>
    public double[] Values { get; } = new double[rows * columns];

    public Span<double> this[int row] => Values.AsSpan(row * columns, columns);

    public ref double this[int row, int column] => ref Values[(row * columns) + column];

    /// <summary>
    /// target += Σ weights[k] · row k, for the block whose corner is given. It has a row for each weight, and a column
    /// for each number in the target.
    /// </summary>
    public void AddRows(Span<double> target, ReadOnlySpan<double> weights, int firstRow, int firstColumn)
    {
        int lanes = Vector<double>.Count;
        int corner = (firstRow * columns) + firstColumn;
        int done = 0;
        for (; done + (4 * lanes) <= target.Length; done += 4 * lanes)
            AddToFourVectors(target[done..], weights, corner + done);
        for (; done + lanes <= target.Length; done += lanes)
            AddToVector(target[done..], weights, corner + done);
        for (; done < target.Length; done++)
            target[done] += DotColumn(weights, corner + done);
    }

    /// <summary>Four sums at once hide the time that each addition takes.</summary>
    private void AddToFourVectors(Span<double> target, ReadOnlySpan<double> weights, int start)
    {
        int lanes = Vector<double>.Count;
        var sums = MemoryMarshal.Cast<double, Vector<double>>(target);
        var sum0 = sums[0];
        var sum1 = sums[1];
        var sum2 = sums[2];
        var sum3 = sums[3];
        ReadOnlySpan<double> values = Values;
        foreach (double weight in weights)
        {
            var factor = new Vector<double>(weight);
            var row = values.Slice(start, 4 * lanes);
            sum0 = Vector.MultiplyAddEstimate(factor, new(row), sum0);
            sum1 = Vector.MultiplyAddEstimate(factor, new(row[lanes..]), sum1);
            sum2 = Vector.MultiplyAddEstimate(factor, new(row[(2 * lanes)..]), sum2);
            sum3 = Vector.MultiplyAddEstimate(factor, new(row[(3 * lanes)..]), sum3);
            start += columns;
        }
        sums[0] = sum0;
        sums[1] = sum1;
        sums[2] = sum2;
        sums[3] = sum3;
    }

    private void AddToVector(Span<double> target, ReadOnlySpan<double> weights, int start)
    {
        var sum = new Vector<double>(target);
        double[] values = Values;
        foreach (double weight in weights)
        {
            sum = Vector.MultiplyAddEstimate(new(weight), new(values, start), sum);
            start += columns;
        }
        sum.CopyTo(target);
    }

    private double DotColumn(ReadOnlySpan<double> weights, int start)
    {
        double sum = 0;
        double[] values = Values;
        foreach (double weight in weights)
        {
            sum += weight * values[start];
            start += columns;
        }
        return sum;
    }
}
