using KoopmanNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace KoopmanNet;

/// <summary>One run of a system. Rows are time, and columns are channels.</summary>
public sealed class Trajectory
{
    /// <summary>Copies a run.</summary>
    /// <param name="states">A row for each sample.</param>
    /// <param name="times">The rising index of each row. Without it, rows are dt apart from 0.</param>
    /// <param name="inputs">Control inputs. A row's input acts between that row and the next.</param>
    /// <param name="name">What messages and outputs call the run.</param>
    public Trajectory(double[,] states, double[]? times = null, double[,]? inputs = null, string? name = null)
        : this(Mat.From(states), (double[]?)times?.Clone(), inputs is null ? null : Mat.From(inputs), name) { }

    /// <summary>Takes the arrays as they are. The rows of <paramref name="states"/> must have no padding.</summary>
    internal Trajectory(
        Mat<double> states,
        double[]? times,
        Mat<double>? inputs,
        string? name,
        Func<int, string>? locate = null
    )
    {
        X = states;
        T = times;
        U = inputs ?? new(states.Rows, 0);
        Name = name;
        Locate = locate ?? (row => name is null ? $"row {row + 1}" : $"row {row + 1} of run '{name}'");

        if (X.Rows == 0 || X.Cols == 0)
            throw new KoopmanException("A trajectory is empty. Give it at least one row and one state column.");
        RequireOneForEachRow(U.Rows, "of inputs");
        if (times is not null)
            RequireOneForEachRow(times.Length, "times");
        RequireFinite(X, "state");
        RequireFinite(U, "input");
        if (times is not null)
            RequireRising(times);
    }

    /// <summary>What messages and outputs call the run.</summary>
    public string? Name { get; }

    /// <summary>The number of rows.</summary>
    public int Length => X.Rows;

    /// <summary>The states.</summary>
    internal Mat<double> X { get; }

    /// <summary>The inputs, with no columns where the run has none.</summary>
    internal Mat<double> U { get; }

    /// <summary>The index of each row, or null where rows are dt apart from 0.</summary>
    internal double[]? T { get; }

    /// <summary>Says where a row came from, for messages: "line 12 of runs.csv".</summary>
    internal Func<int, string> Locate { get; }

    /// <summary>Copies a run from MathNet matrices that have a column for each sample, as in the literature.</summary>
    /// <param name="snapshots">A row for each channel, and a column for each sample.</param>
    /// <param name="times">The rising index of each sample. Without it, samples are dt apart from 0.</param>
    /// <param name="inputs">A row for each control input, and a column for each sample.</param>
    /// <param name="name">What messages and outputs call the run.</param>
    public static Trajectory FromSnapshots(
        Matrix<double> snapshots,
        double[]? times = null,
        Matrix<double>? inputs = null,
        string? name = null
    )
    {
        return new(Samples(snapshots), times?.ToArray(), inputs is null ? null : Samples(inputs), name);

        static Mat<double> Samples(Matrix<double> columns) =>
            new(columns.ToColumnMajorArray(), columns.ColumnCount, columns.RowCount);
    }

    /// <summary>A copy of the states.</summary>
    public double[,] GetStates() => X.ToArray();

    /// <summary>A copy of the inputs, which has no columns where the run has none.</summary>
    public double[,] GetInputs() => U.ToArray();

    /// <summary>A copy of the index, or null where rows are dt apart from 0.</summary>
    public double[]? GetTimes() => (double[]?)T?.Clone();

    internal double TimeOf(int row, double dt) => T?[row] ?? row * dt;

    /// <summary>Some of the rows, which keep their place on the index axis.</summary>
    internal Trajectory Slice(int row, int count, double dt)
    {
        double[]? times = T?[row..(row + count)];
        if (times is null && row > 0)
            times = [.. Enumerable.Range(row, count).Select(i => i * dt)];
        return new(X.RowRange(row, count), times, U.RowRange(row, count), Name, i => Locate(row + i));
    }

    private void RequireOneForEachRow(int count, string what)
    {
        if (count == X.Rows)
            return;
        throw new KoopmanException(
            $"A trajectory has {X.Rows} rows of states but {count} {what}. Give one for each row."
        );
    }

    private void RequireFinite(Mat<double> values, string kind)
    {
        int position = values.Cols == 0 ? -1 : Blas.IndexOfNonFinite<double>(values.Flat(0, values.Rows));
        if (position < 0)
            return;
        var (row, column) = Math.DivRem(position, values.Cols);
        throw new KoopmanException(
            $"The {kind} in column {column + 1} at {Locate(row)} is {values[row, column]}. "
                + "Remove the row, and give the rows on each side their times."
        );
    }

    private void RequireRising(double[] times)
    {
        for (int row = 0; row < times.Length; row++)
        {
            bool rises = row == 0 || times[row] > times[row - 1];
            if (rises && double.IsFinite(times[row]))
                continue;
            throw new KoopmanException(
                $"The index {times[row]} at {Locate(row)} is not a finite number above the one before it. "
                    + "Sort the rows, and give each run a trajectory of its own."
            );
        }
    }
}
