namespace KoopmanNet.Data;

/// <summary>Rows and columns in any format: a text file, a sheet, an array, or one run of a stack of arrays.</summary>
internal abstract class Table
{
    /// <summary>What messages call it: "runs.csv", or "Y{3} in data.mat".</summary>
    public required string Name { get; init; }

    /// <summary>What tells it from the other tables of its file, if there are any.</summary>
    public string? RunName { get; init; }

    public abstract Header Header { get; }

    /// <summary>The number of rows, or an estimate that is more likely low than high.</summary>
    public abstract long ExpectedRows { get; }

    /// <summary>The first values of a numeric column.</summary>
    public abstract double[] Sample(int column);

    /// <summary>Reads some of the columns, from the first row. A missing value is NaN.</summary>
    public abstract IEnumerable<RowBlock> Read(Roles roles, RunLabels labels);

    /// <summary>For each row, the number that <paramref name="labels"/> gives to its text in a column.</summary>
    public IEnumerable<int> Labels(int column, RunLabels labels) =>
        Read(new(Time: null, Run: column, [], []), labels).SelectMany(block => block.Runs!.Take(block.Count));

    /// <summary>The unit of a column, when it is read as the index.</summary>
    public virtual string? TimeUnit(int column) => Dates(column)?.Unit ?? Header.Unit(column);

    /// <summary>The <see cref="ColumnNames.TimeOrigin"/> of a column, when it is read as the index.</summary>
    public virtual string? TimeOrigin(int column) => Dates(column)?.Origin;

    /// <summary>How a column of dates or clock times becomes an index. Any other column has none.</summary>
    public virtual DateAxis? Dates(int column) => null;

    /// <summary>
    /// Says where a row is: "line 12 of runs.csv". Trajectories keep this, so it must not hold on to the data.
    /// </summary>
    public virtual Func<long, string> Locator()
    {
        string name = Name;
        return row => $"row {row + 1} of {name}";
    }
}
