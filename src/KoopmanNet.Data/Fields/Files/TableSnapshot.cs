namespace KoopmanNet.Data;

/// <summary>
/// Reads a text, Parquet or Excel file as one snapshot. It has a row for each point, with a column for each variable
/// and coordinate, as ParaView exports it. Or it is a bare matrix of one variable, laid out like the grid.
/// </summary>
internal sealed class TableSnapshot(ReadOptions options, Notes notes)
{
    private PointLayout? layout;

    /// <summary>The options that say how cells are read, without those that make the files a field.</summary>
    public static ReadOptions Plain(ReadOptions options) =>
        new()
        {
            Sheet = options.Sheet,
            DateOrder = options.DateOrder,
            MissingWords = options.MissingWords,
        };

    /// <summary>
    /// Reads a file onto the grid of the files before it or of the model, or makes one for the first.
    /// </summary>
    public IEnumerable<FieldRun> Read(string path, FieldGrid? grid)
    {
        foreach (var table in Formats.Open(path, Plain(options), notes))
        {
            bool isMatrix = grid is null
                ? !table.Header.HasNames && options is { Coordinates: null, States: null }
                : !table.Header.HasNames && grid.Variables is [FieldNames.Unnamed];
            yield return isMatrix ? ReadMatrix(table) : ReadPoints(table, grid);
        }
    }

    private static FieldRun ReadMatrix(Table table)
    {
        int width = table.Header.Width;
        var rows = Load(table, new(Time: null, Run: null, [.. Enumerable.Range(0, width)], Inputs: []));
        GridAxis[] axes = width == 1 ? [new("axis0", rows.Count)] : [new("axis0", rows.Count), new("axis1", width)];
        ReadLimits.RequireChannels((long)rows.Count * width, table.Name);
        return new(table.Name, new FieldGrid(axes, [FieldNames.Unnamed]), Count: 1, (_, snapshot) =>
        {
            for (int row = 0; row < rows.Count; row++)
                rows.Values(row).CopyTo(snapshot[(row * width)..]);
        });
    }

    private FieldRun ReadPoints(Table table, FieldGrid? grid)
    {
        var header = table.Header;
        int? time = options.Model is null || header.Has(options.Time) ? table.Column(options.Time, "data.time") : null;
        int[] coordinates = table.Columns(options.Coordinates ?? KnownCoordinates(header), "data.coordinates");
        bool hasInputs = options.Model is null || (options.Inputs ?? []).All(header.Has);
        int[] inputs = hasInputs ? table.Columns(options.Inputs ?? [], "data.inputs") : [];
        int[] variables = Variables(table, grid, [.. coordinates, .. inputs, time ?? -1]);
        var rows = Load(table, new(time, Run: null, [.. variables, .. coordinates], inputs));
        ReadLimits.RequireChannels((long)rows.Count * variables.Length, table.Name);

        double[] Column(int slot) => [.. Enumerable.Range(0, rows.Count).Select(row => rows.Values(row)[slot])];
        var positions = coordinates
            .Select((column, i) => (header.Names[column], Column(variables.Length + i)))
            .ToList();
        grid ??= PointLayout.GridOf(
            positions,
            rows.Count,
            [.. variables.Select(column => header.Names[column])],
            table.Name
        );
        layout ??= new(grid);
        int[] points = layout.PointsOf(positions, rows.Count, table.Name);

        int firstInput = variables.Length + coordinates.Length;
        var rowTimes = Enumerable.Range(0, rows.Count).Select(rows.Time);
        return new(table.Name, layout.Unmasked, Count: 1, Place)
        {
            Times = time is { } index ? TimeOf(table, index, rowTimes) : null,
            Inputs = [.. inputs.Select(Input)],
        };

        (string Name, double[] Values) Input(int column, int number)
        {
            double value = Constant(Column(firstInput + number), table, column);
            return (header.Names[column], [value]);
        }

        void Place(long _, Span<double> snapshot)
        {
            snapshot.Fill(double.NaN);
            for (int row = 0; row < rows.Count; row++)
            {
                for (int variable = 0; variable < variables.Length; variable++)
                    snapshot[(variable * grid.Points) + points[row]] = rows.Values(row)[variable];
            }
        }
    }

    /// <summary>A file for a model may be of another type than its training files, and so come with no keys.</summary>
    private IEnumerable<string> KnownCoordinates(Header header)
    {
        var grid = options.Model?.Grid;
        return grid is null ? [] : grid.Axes.Concat(grid.PointCoordinates).Select(axis => axis.Name).Where(header.Has);
    }

    /// <summary>The grid's variables, or those in data.states, or every column of numbers with no other role.</summary>
    private int[] Variables(Table table, FieldGrid? grid, int[] taken)
    {
        if ((grid?.Variables ?? options.States) is { Count: > 0 } names)
            return table.Columns(names, "data.states");
        var free = Enumerable.Range(0, table.Header.Width).Except(taken);
        int[] variables = [.. free.Where(column => table.Header.Kinds[column] == ColumnKind.Number)];
        KoopmanException.Require(
            variables.Length > 0,
            "data.states",
            $"{table.Name} has no column of numbers left to be a variable of the field. "
                + $"Its columns are {Wording.Names(table.Header.Names)}. Check the roles given to them."
        );
        return variables;
    }

    private static RowStore Load(Table table, Roles roles)
    {
        List<RowBlock> blocks = [.. table.Read(roles, new RunLabels())];
        if (blocks.All(block => block.Count == 0))
            throw new KoopmanException($"{table.Name} has no rows of numbers. Remove it, or write it again.");
        return new(blocks, table.Locator());
    }

    private static TimeColumn TimeOf(Table table, int column, IEnumerable<double> values) =>
        new(table.Header.Names[column], [Constant(values, table, column)])
        {
            Unit = table.TimeUnit(column),
            Origin = table.TimeOrigin(column),
        };

    private static double Constant(IEnumerable<double> values, Table table, int column) =>
        values.Distinct().Take(2).ToArray() is [var only]
            ? only
            : throw new KoopmanException(
                $"In {table.Name}, {table.Header.Describe(column)} varies, but a snapshot has one time and one value "
                    + "of each input. If the rows are times and not points, remove data.files_are_snapshots."
            );
}
