namespace KoopmanNet.Data;

/// <summary>Gives the columns of each table their roles, and holds every table to the columns of the first.</summary>
internal sealed class ColumnChooser(ReadOptions options, Notes notes)
{
    private (Table Table, Roles Roles)? first;
    private (Table Table, Roles Roles)? last;

    /// <summary>False lets a file that is read for a model leave out the inputs.</summary>
    public bool NeedsInputs { get; init; } = true;

    /// <summary>False where rows are taken in order, so that an index that is not named does no harm.</summary>
    public bool NeedsTime { get; init; } = true;

    /// <summary>The names in the first table, or the model's.</summary>
    public ColumnNames? Names { get; private set; }

    public Roles Choose(Table table)
    {
        // The runs of a stack of arrays share one header.
        if (last is { } same && ReferenceEquals(same.Table.Header, table.Header))
            return same.Roles;
        var roles = table is FieldTable field ? OfField(field) : OfColumns(table);
        Names ??= NamesOf(table, roles);
        WarnOfOtherUnit(table, roles);
        last = (table, roles);
        first ??= last;
        return roles;
    }

    private static void RequireOneRoleEach(Table table, Roles roles)
    {
        bool[] isTaken = new bool[table.Header.Width];
        foreach (int column in roles.Used)
        {
            if (isTaken[column])
            {
                throw new KoopmanException(
                    $"In {table.Name}, {table.Header.Describe(column)} is asked for twice. "
                        + "Give each column one role: time, trajectory, state or input."
                )
                {
                    Setting = "data.states",
                };
            }
            isTaken[column] = true;
        }
    }

    private Roles OfColumns(Table table)
    {
        var roles = Find(table);
        RequireOneRoleEach(table, roles);
        var warnings = new RoleWarnings(new(table, roles, options, notes));
        if (NeedsTime)
            warnings.CheckTime();
        warnings.CheckRun();
        warnings.CheckStates();
        return roles;
    }

    /// <summary>Its states have been held to the grid already, so only its inputs can differ.</summary>
    private Roles OfField(FieldTable table)
    {
        var roles = table.FixedRoles;
        var expected = (options.Model ?? Names)?.Inputs;
        if (expected is null || roles.Inputs.Length == expected.Count || (roles.Inputs.Length == 0 && !NeedsInputs))
            return roles;
        throw new KoopmanException(
            $"{table.Name} has {Wording.Count(roles.Inputs.Length, "input")} beside it, "
                + $"but needs {Wording.Names(expected)}. Save those in the same file."
        );
    }

    private Roles Find(Table table)
    {
        if (options.Model is not null)
            return new ModelColumns(options, notes, NeedsInputs).Find(table);
        if (first is not { } earlier)
            return AsAsked(table);
        if (table.Header.HasNames && earlier.Table.Header.HasNames)
            return ByNamesOf(earlier.Table, table);
        RequireSameWidth(earlier.Table, table);
        return earlier.Roles;
    }

    private Roles AsAsked(Table table)
    {
        int? time = table.Column(options.Time, "data.time") ?? OwnIndex(table.Header);
        int? run = table.Column(options.Trajectory, "data.trajectory");
        int[] inputs = table.Columns(options.Inputs ?? [], "data.inputs");
        if (options.States is { Count: > 0 })
            return new(time, run, table.Columns(options.States, "data.states"), inputs);
        var rest = Enumerable
            .Range(0, table.Header.Width)
            .Where(column => column != time && column != run && column != table.Header.OwnIndex);
        return new(time, run, DefaultStates(table, [.. rest.Except(inputs)]), inputs);
    }

    /// <summary>The time that the format declares, unless the user gives a step or another role instead.</summary>
    private int? OwnIndex(Header header)
    {
        bool isFree = header.OwnIndex is { } own && !options.Named.SelectMany(header.Find).Contains(own);
        return isFree && options.Dt is null ? header.OwnIndex : null;
    }

    /// <summary>The columns of numbers among those with no other role.</summary>
    private int[] DefaultStates(Table table, int[] free)
    {
        var (names, kinds, hasNames) = table.Header;
        int[] states = [.. free.Where(column => kinds[column] == ColumnKind.Number)];
        if (states.Length == 0)
        {
            throw new KoopmanException(
                $"{table.Name} has no column of numbers left to be a state. Its columns are {Wording.Names(names)}. "
                    + "Check the file, and the roles given to its columns."
            )
            {
                Setting = "data.states",
            };
        }
        if (hasNames && states.GroupBy(column => names[column]).FirstOrDefault(same => same.Count() > 1) is { } twins)
            throw ColumnSearch.Ambiguous(table, twins.Key, twins, "data.states");

        int[] leftOut = [.. free.Where(column => kinds[column] is ColumnKind.Text or ColumnKind.Empty)];
        if (leftOut.Length > 0)
        {
            notes.Add(
                "text",
                $"In {table.Name}, {table.Header.List(leftOut)} {(leftOut.Length == 1 ? "starts" : "start")} "
                    + $"with text or empty cells, not numbers, and {Wording.Is(leftOut.Length)} left out. "
                    + "Set data.states to choose the columns."
                    + HintAtWords(table.Header, leftOut)
            );
        }
        return states;
    }

    private static string HintAtWords(Header header, int[] leftOut)
    {
        int[] readable = [.. leftOut.Where(header.HoldsValues)];
        return readable.Length == 0
            ? ""
            : $" Named there or in data.inputs, {header.List(readable)} would be read as numbers.";
    }

    private Roles ByNamesOf(Table earlier, Table table)
    {
        var roles = new Roles(
            table.Column(options.Time ?? Names!.Time, "data.time"),
            table.Column(options.Trajectory, "data.trajectory"),
            table.Columns(Names!.States, "data.states"),
            table.Columns(Names.Inputs, "data.inputs")
        );
        int[] extra = options.States is { Count: > 0 } ? [] : [.. AsAsked(table).States.Except(roles.States)];
        if (extra.Length > 0)
        {
            notes.Add(
                "extra",
                $"{table.Name} also has {table.Header.List(extra)}, which {earlier.Name} lacks. "
                    + "Only the columns of the first file are read."
            );
        }
        return roles;
    }

    private void RequireSameWidth(Table earlier, Table table)
    {
        if (table.Header.Width != earlier.Header.Width)
        {
            throw new KoopmanException(
                $"{table.Name} has {table.Header.Width} columns, but {earlier.Name} has {earlier.Header.Width}. "
                    + "Give every run the same columns; "
                    + "if time runs along the columns, set data.snapshots_are_columns to true."
            );
        }
        if (table.Header.HasNames != earlier.Header.HasNames)
        {
            notes.Add(
                "position",
                $"Only one of {earlier.Name} and {table.Name} names its columns, so they are matched by position."
            );
        }
    }

    private ColumnNames NamesOf(Table table, Roles roles)
    {
        var model = options.Model;
        var index = IndexOf(table, roles);
        string NameOf(int column) => Wording.Printable(table.Header.Names[column]);
        return new()
        {
            States = model?.States ?? [.. roles.States.Select(NameOf)],
            Inputs = model is not null && roles.Inputs.Length > 0 ? model.Inputs : [.. roles.Inputs.Select(NameOf)],
            Time = roles.Time is { } time ? model?.Time ?? NameOf(time) : null,
            TimeUnit = index?.Unit is { } unit ? Wording.Printable(unit) : null,
            TimeOrigin = index?.Origin,
            Grid = model is null ? (table as FieldTable)?.Grid : model.Grid,
            Trajectory = roles.Run is { } run ? model?.Trajectory ?? NameOf(run) : null,
        };
    }

    private TableIndex? IndexOf(Table table, Roles roles) =>
        roles.Time is { } time ? TableIndex.Of(table, time, options) : null;

    private void WarnOfOtherUnit(Table table, Roles roles)
    {
        string? unit = IndexOf(table, roles)?.Unit;
        string? expected = options.Model?.TimeUnit ?? Names!.TimeUnit;
        if (unit is null || expected is null || unit == expected)
            return;
        string other = options.Model is null ? "first file" : "model";
        notes.Add(
            "unit",
            $"The index of {table.Name} is in {Wording.Quote(unit)}, "
                + $"and that of the {other} in {Wording.Quote(expected)}. Nothing is converted."
        );
    }
}
