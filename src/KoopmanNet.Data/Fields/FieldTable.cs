namespace KoopmanNet.Data;

/// <summary>A run of a field as a table with a row for each snapshot: its states, any inputs, and any time.</summary>
internal sealed class FieldTable(FieldRun run, FieldGrid grid, string[] stateNames, ReadSnapshot readStates) : Table
{
    private const int SampleRows = 200;

    public override Header Header => field ??= MakeHeader();

    public override long ExpectedRows => run.Count;

    public FieldGrid Grid => grid;

    /// <summary>No column of a field can take another role.</summary>
    public Roles FixedRoles =>
        new(
            Time: run.Times is null ? null : TimeColumn,
            Run: null,
            States: [.. Enumerable.Range(0, grid.States)],
            Inputs: [.. Enumerable.Range(grid.States, run.Inputs.Count)]
        );

    private int TimeColumn => grid.States + run.Inputs.Count;

    /// <summary>Samples serve to guess the roles of columns, and no point of a field has another role.</summary>
    public override double[] Sample(int column) =>
        column == TimeColumn ? [.. run.Times!.Values.Take(SampleRows).Where(double.IsFinite)] : [];

    public override string? TimeUnit(int column) => run.Times?.Unit;

    public override string? TimeOrigin(int column) => run.Times?.Origin;

    /// <summary>Reads the time alone, or all the columns in their <see cref="FixedRoles"/>.</summary>
    public override IEnumerable<RowBlock> Read(Roles roles, RunLabels labels)
    {
        for (long first = 0; first < run.Count; first += roles.BlockRows)
        {
            var block = new RowBlock(roles, first, (int)Math.Min(roles.BlockRows, run.Count - first));
            for (int row = 0; row < block.Count; row++)
            {
                long snapshot = first + row;
                if (block.Times is { } times)
                    times[row] = run.Times!.Values[snapshot];
                if (roles.Values.Length > 0)
                    ReadValues(snapshot, block.Values.Row(row));
            }
            yield return block;
        }
    }

    public override Func<long, string> Locator()
    {
        string name = Name;
        return row => $"snapshot {row + 1} of {name}";
    }

    private void ReadValues(long snapshot, Span<double> row)
    {
        readStates(snapshot, row[..grid.States]);
        foreach (var (input, (_, values)) in run.Inputs.Index())
            row[grid.States + input] = snapshot < values.Length ? values[snapshot] : double.NaN;
    }

    private Header MakeHeader()
    {
        string[] time = run.Times is null ? [] : [run.Times.Name];
        string[] names = [.. stateNames, .. run.Inputs.Select(input => input.Name), .. time];
        return new(names, new ColumnKind[names.Length], HasNames: true);
    }
}
