using System.Globalization;
using System.Runtime.InteropServices;
using KoopmanNet.Numerics;

namespace KoopmanNet.ML;

/// <summary>Collects the rows of one run of a data view, in the order in which they come.</summary>
internal sealed class ViewRun(string? label, ViewRoles roles)
{
    // Row after row, each in the order of ViewRoles.Numeric.
    private readonly List<double> values = [];

    // The number of each kept row among the rows of its run, and among those of the whole data.
    private readonly List<(int InRun, long InData)> places = [];

    public int RowsKept => places.Count;

    public int RowsLeftOut { get; private set; }

    /// <summary>Keeps a row, unless a value of it is missing.</summary>
    public void Add(double[] row, long position)
    {
        if (Array.Exists(row, double.IsNaN))
        {
            RowsLeftOut++;
            return;
        }
        values.AddRange(row);
        places.Add((RowsKept + RowsLeftOut, position));
    }

    /// <summary>The kept rows, sorted by their index. Data without an index column needs the step.</summary>
    public Trajectory ToTrajectory(double? dt)
    {
        double[] times = [.. Enumerable.Range(0, RowsKept).Select(row => TimeOf(row, dt))];
        int[] order = [.. Enumerable.Range(0, RowsKept).OrderBy(row => times[row])];

        var states = new Mat<double>(RowsKept, roles.Names.States.Count);
        var inputs = new Mat<double>(RowsKept, roles.Names.Inputs.Count);
        int firstState = roles.Index is null ? 0 : 1;
        for (int i = 0; i < RowsKept; i++)
        {
            var channels = Row(order[i])[firstState..];
            channels[..states.Cols].CopyTo(states.Row(i));
            channels[states.Cols..].CopyTo(inputs.Row(i));
        }

        // Without an index column, times are needed only to show where rows were left out.
        bool needsTimes = roles.Index is not null || RowsLeftOut > 0;
        double[]? sortedTimes = needsTimes ? [.. order.Select(row => times[row])] : null;
        long[] positions = [.. order.Select(row => places[row].InData)];
        return new(states, sortedTimes, inputs, label, LocateBy(positions));
    }

    /// <summary>It is static so that a trajectory does not keep the collected rows alive.</summary>
    private static Func<int, string> LocateBy(long[] positions) => row => $"row {positions[row] + 1} of the data";

    /// <summary>The decimal that a float32 was read from: 0.1, not 0.10000000149.</summary>
    private static double AsWritten(float value) =>
        double.Parse(value.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    private double TimeOf(int row, double? dt)
    {
        if (roles.Index is not { } index)
            return places[row].InRun * dt!.Value;
        double stored = Row(row)[0];
        return index.Type.RawType == typeof(float) ? AsWritten((float)stored) : stored;
    }

    private ReadOnlySpan<double> Row(int row)
    {
        int width = values.Count / RowsKept;
        return CollectionsMarshal.AsSpan(values).Slice(row * width, width);
    }
}
