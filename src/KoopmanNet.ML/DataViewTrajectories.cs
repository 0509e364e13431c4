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
        var roles = new ViewRoles(data.Schema, columns);
        var runs = ReadRuns(data, roles);

        List<string> warnings = [];
        if (columns.States.Count == 0)
        {
            string states = string.Join(", ", roles.States.Take(20).Select(column => column.Name));
            warnings.Add($"No states were named, so they are all the other numeric columns: {states}.");
        }
        long missing = runs.Values.Sum(run => (long)run.RowsLeftOut);
        if (missing > 0)
            warnings.Add($"{missing:N0} rows have a missing value. They are left out, and split their runs.");

        if (columns.Time is null)
            dt ??= 1;
        var trajectories = runs.Values.Where(run => run.RowsKept > 0).Select(run => run.ToTrajectory(dt));
        return new(trajectories, dt, roles.Names) { Warnings = warnings };
    }

    /// <summary>The runs by their labels, in the order in which they first appear.</summary>
    private static OrderedDictionary<string, ViewRun> ReadRuns(IDataView data, ViewRoles roles)
    {
        using var cursor = data.GetRowCursor(roles.All);
        var readers = roles
            .Numeric.Select(column =>
                (Read: ViewColumns.Numbers(cursor, column), Width: ViewColumns.Width(column.Type))
            )
            .ToArray();
        var readLabel = roles.Label is { } labels ? LabelReader(cursor, labels) : null;

        double[] row = new double[readers.Sum(reader => reader.Width)];
        OrderedDictionary<string, ViewRun> runs = [];
        while (cursor.MoveNext())
        {
            var unread = row.AsSpan();
            foreach (var (read, width) in readers)
            {
                read(unread[..width]);
                unread = unread[width..];
            }
            string? label = readLabel?.Invoke();
            if (!runs.TryGetValue(label ?? "", out var run))
            {
                run = new(label, roles);
                runs.Add(label ?? "", run);
            }
            run.Add(row, cursor.Position);
        }
        return runs;
    }

    /// <summary>Reads the label of the cursor's row as text, and refuses a row that has none.</summary>
    private static Func<string> LabelReader(DataViewRow cursor, DataViewSchema.Column column)
    {
        var readText = ViewColumns.Text(cursor, column);
        string missingValue = column.Type switch
        {
            KeyDataViewType => "0",
            TextDataViewType => "",
            _ => "NaN",
        };
        return () =>
        {
            string label = readText();
            if (label != missingValue)
                return label;
            throw new KoopmanException(
                $"The column '{column.Name}' has no value in row {cursor.Position + 1}, so its run is unknown. "
                    + "Fill it in, or filter the row out."
            );
        };
    }
}
