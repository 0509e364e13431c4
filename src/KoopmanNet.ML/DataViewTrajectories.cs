using System.Globalization;
using System.Runtime.InteropServices;
using KoopmanNet.Numerics;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace KoopmanNet.ML;

/// <summary>Reads trajectories from ML.NET data.</summary>
public static class DataViewTrajectories
{
    /// <summary>
    /// Reads every row. Runs may be interleaved, and rows are sorted by their index. A row with a missing value is left
    /// out, and splits its run there, with a warning.
    /// </summary>
    /// <param name="data">The rows. A vector column gives a channel for each of its slots.</param>
    /// <param name="columns">What each column is. Without states named, they are all the other numeric columns.</param>
    /// <param name="dt">
    /// The step of the model. The default is the most common gap between rows, or 1 without an index.
    /// </param>
    /// <exception cref="KoopmanException">A column is missing or of the wrong type, or there are no rows.</exception>
    public static Trajectories ToTrajectories(this IDataView data, ColumnNames? columns = null, double? dt = null)
    {
        columns ??= new();
        var schema = data.Schema;
        string[] others = [.. columns.Inputs, .. new[] { columns.Time, columns.Trajectory }.OfType<string>()];
        if (
            columns.States.Concat(others).CountBy(name => name).FirstOrDefault(uses => uses.Value > 1).Key is
            { } repeated
        )
            throw new KoopmanException($"The column '{repeated}' is named twice. Give each column one role.");
        DataViewSchema.Column[] inputs = [.. columns.Inputs.Select(name => ViewColumns.Numeric(schema, name))];
        DataViewSchema.Column[] index = columns.Time is null ? [] : [ViewColumns.Numeric(schema, columns.Time)];
        DataViewSchema.Column[] rest = [.. schema.Where(column => !column.IsHidden && !others.Contains(column.Name))];
        DataViewSchema.Column[] states =
            columns.States.Count > 0
                ? [.. columns.States.Select(name => ViewColumns.Numeric(schema, name))]
                : [.. rest.Where(column => ViewColumns.Width(column.Type) > 0)];
        if (states.Length == 0)
            throw new KoopmanException(
                "The data has no numeric column left for the states. "
                    + "Convert one to numbers, or give a vector column a fixed size."
            );
        if (index is [{ Type: VectorDataViewType } vector])
            throw new KoopmanException(
                $"The index column '{vector.Name}' is a vector, but must be one number a row. Name another."
            );

        var names = columns with
        {
            States = [.. states.SelectMany(ViewColumns.Names)],
            Inputs = [.. inputs.SelectMany(ViewColumns.Names)],
        };
        var (runs, missing) = Gather(data, [.. index, .. states, .. inputs], columns.Trajectory);
        List<string> warnings = [];
        if (columns.States.Count == 0)
            warnings.Add(
                "No states were named, so they are all the other numeric columns: "
                    + $"{string.Join(", ", states.Take(20).Select(column => column.Name))}."
            );
        if (missing > 0)
            warnings.Add($"{missing:N0} rows have a missing value. They are left out, and split their runs.");
        dt ??= columns.Time is null ? 1 : null;
        bool singleIndex = index is [{ Type.RawType: var type }] && type == typeof(float);
        var filled = runs.Where(run => run.Value.Places.Count > 0);
        return new(filled.Select(run => run.Value.ToTrajectory(run.Key, names, dt, singleIndex)), dt, names)
        {
            Warnings = warnings,
        };
    }

    private static (OrderedDictionary<string, Rows> Runs, long Missing) Gather(
        IDataView data,
        DataViewSchema.Column[] numeric,
        string? trajectory
    )
    {
        DataViewSchema.Column[] label = trajectory is null ? [] : [ViewColumns.Find(data.Schema, trajectory)];
        using var cursor = data.GetRowCursor([.. numeric, .. label]);
        var readers = numeric
            .Select(column => (Read: ViewColumns.Numbers(cursor, column), Width: ViewColumns.Width(column.Type)))
            .ToArray();
        var name = trajectory is null ? () => "" : ViewColumns.Text(cursor, label[0]);
        string? noName = trajectory is null
            ? null
            : label[0].Type switch
            {
                KeyDataViewType => "0",
                TextDataViewType => "",
                _ => "NaN",
            };
        double[] row = new double[readers.Sum(reader => reader.Width)];
        OrderedDictionary<string, Rows> runs = [];
        long missing = 0;
        while (cursor.MoveNext())
        {
            for (int i = 0, at = 0; i < readers.Length; at += readers[i++].Width)
                readers[i].Read(row.AsSpan(at, readers[i].Width));
            string key = name();
            if (key == noName)
            {
                throw new KoopmanException(
                    $"The column '{trajectory}' has no value in row {cursor.Position + 1}, so its run is unknown. "
                        + "Fill it in, or filter the row out."
                );
            }
            if (!runs.TryGetValue(key, out var run))
                runs[key] = run = new();
            missing += run.Add(row, cursor.Position) ? 0 : 1;
        }
        return (runs, missing);
    }

    /// <summary>The rows of one run as they came: the index if there is one, the states and the inputs.</summary>
    private sealed class Rows
    {
        private readonly List<double> values = [];
        private int seen;

        public List<(int InRun, long InData)> Places { get; } = [];

        public bool Add(double[] row, long position)
        {
            bool whole = !Array.Exists(row, double.IsNaN);
            if (whole)
            {
                values.AddRange(row);
                Places.Add((seen, position));
            }
            seen++;
            return whole;
        }

        public Trajectory ToTrajectory(string name, ColumnNames columns, double? dt, bool singleIndex)
        {
            int count = Places.Count,
                width = values.Count / count,
                first = columns.Time is null ? 0 : 1,
                states = columns.States.Count;
            // A float32 index stands for the decimal that it was read from: 0.1, not 0.10000000149.
            double[] times =
            [
                .. Places.Select(
                    (place, i) =>
                        first == 0 ? place.InRun * dt!.Value
                        : singleIndex
                            ? double.Parse(
                                ((float)values[i * width]).ToString(CultureInfo.InvariantCulture),
                                CultureInfo.InvariantCulture
                            )
                        : values[i * width]
                ),
            ];
            int[] order = [.. Enumerable.Range(0, count).OrderBy(i => times[i])];
            long[] positions = [.. order.Select(i => Places[i].InData)];
            Mat<double> x = new(count, states),
                u = new(count, columns.Inputs.Count);
            for (int i = 0; i < count; i++)
            {
                var row = CollectionsMarshal.AsSpan(values).Slice(order[i] * width, width);
                row.Slice(first, states).CopyTo(x.Row(i));
                row[(first + states)..].CopyTo(u.Row(i));
            }
            return new(
                x,
                first == 0 && count == seen ? null : [.. order.Select(i => times[i])],
                u,
                columns.Trajectory is null ? null : name,
                i => $"row {positions[i] + 1} of the data"
            );
        }
    }
}
