using System.Globalization;
using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>Copies complete rows of a table into trajectories, and names them.</summary>
/// <param name="reading">The table.</param>
/// <param name="labels">The ids of its runs.</param>
/// <param name="prefix">What the names of the runs start with.</param>
/// <param name="firstRun">The number, across the files, of the table's first run.</param>
internal sealed class PieceBuilder(TableReading reading, RunLabels labels, string prefix, long firstRun)
{
    private readonly Roles roles = reading.Roles;

    /// <summary>A run's id, or its number where runs have a fixed length.</summary>
    public string? Label(RunProgress run)
    {
        if (roles.Run is not null)
            return labels.Find(run.Number);
        return reading.RunLength is null ? null : run.Number.ToString(CultureInfo.InvariantCulture);
    }

    /// <summary>The next piece of a run.</summary>
    /// <param name="group">Its rows.</param>
    /// <param name="firstStep">The steps from the start of the run to the first of them.</param>
    /// <param name="steps">The same for each row, where there may be gaps and the table has no index.</param>
    public RunPiece Build(RunRows group, long firstStep, List<long>? steps)
    {
        var run = group.Run;
        bool continues = run.IsOpen;
        if (!continues)
            run.Parts++;
        run.IsOpen = true;
        return new(ToTrajectory(group, firstStep, steps), firstRun + run.Number, continues);
    }

    /// <summary>The distance between the rows, or null where it varies.</summary>
    private static int? Stride(ReadOnlySpan<int> rows)
    {
        int stride = rows.Length > 1 ? rows[1] - rows[0] : 1;
        for (int i = 0; i < rows.Length; i++)
        {
            if (rows[i] != rows[0] + ((long)i * stride))
                return null;
        }
        return stride;
    }

    // The trajectory keeps these functions, so they must not capture the store.
    private static Func<int, string> Locator(Func<long, string> locate, long first, long stride) =>
        i => locate(first + (i * stride));

    private static Func<int, string> Locator(Func<long, string> locate, long first, int[] rows) =>
        i => locate(first + rows[i]);

    private string? Name(RunProgress run)
    {
        string?[] parts = [prefix, Label(run), run.Restart?.ToString(CultureInfo.InvariantCulture)];
        string name = string.Join(':', parts.Where(part => !string.IsNullOrEmpty(part)));
        if (run.Parts > 1)
            name = $"{name} (part {run.Parts})".TrimStart();
        return name.Length == 0 ? null : Wording.Printable(name);
    }

    private Trajectory ToTrajectory(RunRows group, long firstStep, List<long>? steps)
    {
        var store = group.Store;
        var rows = group.Rows.Span;
        int? stride = Stride(rows);
        var locate = stride is null
            ? Locator(store.Locator, store.First, rows.ToArray())
            : Locator(store.Locator, store.First + rows[0], stride.Value);

        // A whole block of states needs no copy.
        bool needsOnlyStates = roles.Inputs.Length == 0 && (firstStep == 0 || roles.Time is not null);
        if (store.Only is { } block && block.Count == rows.Length && stride == 1 && needsOnlyStates)
            return new(block.Values, block.Times, null, Name(group.Run), locate);

        var states = Allocate(rows.Length, roles.States.Length);
        var inputs = Allocate(rows.Length, roles.Inputs.Length);
        for (int i = 0; i < rows.Length; i++)
        {
            var values = store.Values(rows[i]);
            values[..states.Cols].CopyTo(states.Row(i));
            // Only a last row can lack an input here.
            for (int j = 0; j < inputs.Cols; j++)
                inputs[i, j] = double.IsNaN(values[states.Cols + j]) ? 0 : values[states.Cols + j];
        }
        return new(states, Times(group, firstStep, steps), inputs, Name(group.Run), locate);
    }

    private Mat<double> Allocate(int rows, int columns) =>
        new(columns == 0 ? [] : ReadLimits.Allocate((double)rows * columns, reading.Table.Name), rows, columns);

    /// <summary>Null where the rows are dt apart from 0.</summary>
    private double[]? Times(RunRows group, long firstStep, List<long>? steps)
    {
        var rows = group.Rows.Span;
        bool hasIndex = roles.Time is not null;
        bool hasGaps = steps?[^1] >= rows.Length;
        if (!hasIndex && firstStep == 0 && !hasGaps)
            return null;
        double dt = reading.Options.Dt ?? 1;
        double[] times = new double[rows.Length];
        for (int i = 0; i < times.Length; i++)
            times[i] = hasIndex ? group.Store.Time(rows[i]) : (steps?[i] ?? firstStep + i) * dt;
        return times;
    }
}
