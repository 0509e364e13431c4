namespace KoopmanNet.Data;

/// <summary>
/// Some columns over the first rows of a table: enough to show how they behave, where a few hundred are not.
/// </summary>
internal sealed class ColumnSample
{
    private const int WantedRows = 50_000;
    private const int MostNumbers = 2_000_000;

    private readonly Dictionary<int, List<double>> columns;
    private readonly List<double> times = [];
    private readonly List<int> runs = [];

    /// <summary>Reads the states of <paramref name="roles"/>, with their times and runs.</summary>
    public ColumnSample(Table table, Roles roles, ReadOptions options)
    {
        columns = roles.Values.ToDictionary(column => column, _ => new List<double>());
        var reading = new TableReading(table, roles, options with { Suspects = new() }, new Notes());
        int most = Math.Min(WantedRows, MostNumbers / Math.Max(1, roles.Values.Length));
        try
        {
            foreach (var block in new CleanBlocks(reading, new RunLabels()).Read())
            {
                Add(block, roles, Math.Min(block.Count, most - runs.Count));
                if (runs.Count >= most)
                {
                    IsWholeTable = false;
                    break;
                }
            }
        }
        catch (KoopmanException)
        {
            // The fault may be in a column that is not used. If it is used, the real reading reports it.
            IsWholeTable = false;
        }
    }

    public bool IsWholeTable { get; } = true;

    public int Rows => runs.Count;

    /// <summary>The values of a column that are not missing, in the file's order.</summary>
    public double[] Values(int column) => [.. columns[column].Where(double.IsFinite)];

    /// <summary>The median of the <see cref="Gaps"/>, or NaN where there are none.</summary>
    public double TypicalGap(int? column = null) => Statistics.Median(Gaps(column));

    /// <summary>The times between a column's readings within each run, or between the rows.</summary>
    public IEnumerable<double> Gaps(int? column)
    {
        bool HasReading(int row) =>
            double.IsFinite(times[row]) && (column is null || double.IsFinite(columns[column.Value][row]));

        return Enumerable
            .Range(0, times.Count)
            .Where(HasReading)
            .GroupBy(row => runs[row])
            .SelectMany(run => Statistics.Steps([.. run.Select(row => times[row]).Order()]))
            .Where(gap => gap > 0);
    }

    private void Add(RowBlock block, Roles roles, int rows)
    {
        for (int row = 0; row < rows; row++)
        {
            runs.Add(block.Runs?[row] ?? 0);
            if (block.Times is not null)
                times.Add(block.Times[row]);
            for (int slot = 0; slot < roles.Values.Length; slot++)
                columns[roles.Values[slot]].Add(block.Values[row, slot]);
        }
    }
}
