namespace KoopmanNet.Data;

/// <summary>Gives the columns of each table their roles, and holds every table to the columns of the first.</summary>
internal sealed class ColumnChooser(ReadOptions options, Notes notes)
{
    private (Table Table, Roles Roles)? first,
        last;

    /// <summary>False lets a file that is read for a model leave out the inputs.</summary>
    public bool NeedsInputs { get; init; } = true;

    /// <summary>What messages call the columns that are read as states.</summary>
    public string Kind { get; init; } = "state";

    /// <summary>The names in the first table, or the model's.</summary>
    public ColumnNames? Names { get; private set; }

    public Roles Choose(Table table)
    {
        if (last is { } same && ReferenceEquals(same.Table.Header, table.Header))
            return same.Roles;
        var header = table.Header;
        var roles =
            options.Model is not null ? ForModel(table)
            : first is { } earlier ? Like(table, earlier.Table, earlier.Roles)
            : AsAsked(table);
        int[] used = [.. new[] { roles.Time, roles.Run }.OfType<int>(), .. roles.Values];
        bool[] taken = new bool[header.Width];
        foreach (int column in used)
        {
            if (taken[column])
                throw new KoopmanException(
                    $"In {table.Name}, {header.Describe(column)} is asked for twice. "
                        + "Give each column one role: time, trajectory, state or input."
                )
                {
                    Setting = "data.states",
                };
            taken[column] = true;
        }
        WarnOfLookAlikes(table, roles, taken);
        Names ??= new()
        {
            States = options.Model?.States ?? [.. roles.States.Select(column => header.Names[column])],
            Inputs =
                options.Model is { } model && roles.Inputs.Length > 0
                    ? model.Inputs
                    : [.. roles.Inputs.Select(column => header.Names[column])],
            Time = roles.Time is { } time ? options.Model?.Time ?? header.Names[time] : null,
            TimeUnit = roles.Time is { } index ? table.TimeUnit(index) : null,
            Trajectory = roles.Run is { } run ? options.Model?.Trajectory ?? header.Names[run] : null,
        };
        if (
            roles.Time is { } at
            && table.TimeUnit(at) is { } unit
            && (options.Model?.TimeUnit ?? Names.TimeUnit) is { } expected
            && unit != expected
        )
            notes.Add(
                "unit",
                $"The index of {table.Name} is in {Wording.Quote(unit)}, "
                    + $"and that of the {(options.Model is null ? "first file" : "model")} in {Wording.Quote(expected)}. Nothing is converted."
            );
        last = (table, roles);
        first ??= last;
        return roles;
    }

    private Roles AsAsked(Table table)
    {
        var header = table.Header;
        int? time = Single(table, options.Time, "data.time"),
            run = Single(table, options.Trajectory, "data.trajectory");
        int[] inputs = Several(table, options.Inputs ?? [], "data.inputs");
        if (options.States is { Count: > 0 })
            return new(time, run, Several(table, options.States, "data.states"), inputs);
        int[] free =
        [
            .. Enumerable.Range(0, header.Width).Where(column => column != time && column != run).Except(inputs),
        ];
        int[] states = [.. free.Where(column => header.Kinds[column] == ColumnKind.Number)];
        string[] left =
        [
            .. free.Where(column => header.Kinds[column] is ColumnKind.Text or ColumnKind.Empty)
                .Select(column => header.Names[column]),
        ];
        if (states.Length == 0)
            throw new KoopmanException(
                $"{table.Name} has no column of numbers left to be a state. Its columns are {Wording.Names(header.Names)}. "
                    + "Check the file, and the roles given to its columns."
            )
            {
                Setting = "data.states",
            };
        if (
            header.HasNames
            && states.GroupBy(column => header.Names[column]).FirstOrDefault(group => group.Count() > 1) is { } twins
        )
            throw Ambiguous(table, twins.Key, twins, "data.states");
        if (left.Length > 0)
            notes.Add(
                "text",
                $"In {table.Name}, {Wording.Names(left)} {(left.Length == 1 ? "starts" : "start")} with text or empty cells, not numbers, "
                    + $"and {(left.Length == 1 ? "is" : "are")} left out. Set data.states to choose the columns."
            );
        return new(time, run, states, inputs);
    }

    private Roles Like(Table table, Table earlier, Roles roles)
    {
        if (table.Header.HasNames && earlier.Header.HasNames)
        {
            var found = new Roles(
                Single(table, options.Time, "data.time"),
                Single(table, options.Trajectory, "data.trajectory"),
                Several(table, Names!.States, "data.states"),
                Several(table, Names.Inputs, "data.inputs")
            );
            if (
                options.States is not { Count: > 0 }
                && AsAsked(table).States.Except(found.States).Select(column => table.Header.Names[column]).ToArray()
                    is [_, ..] extra
            )
                notes.Add(
                    "extra",
                    $"{table.Name} also has {Wording.Names(extra)}, which {earlier.Name} lacks. Only the columns of the first file are read."
                );
            return found;
        }
        if (table.Header.Width != earlier.Header.Width)
            throw new KoopmanException(
                $"{table.Name} has {table.Header.Width} columns, but {earlier.Name} has {earlier.Header.Width}. "
                    + "Give every run the same columns; if time runs along the columns, set data.snapshots_are_columns to true."
            );
        if (table.Header.HasNames != earlier.Header.HasNames)
            notes.Add(
                "position",
                $"Only one of {earlier.Name} and {table.Name} names its columns, so they are matched by position."
            );
        return roles;
    }

    private Roles ForModel(Table table)
    {
        var header = table.Header;
        IReadOnlyList<string> states = options.States!,
            inputs = options.Inputs!;
        bool Has(string? name) => name is not null && header.Find(name).Count > 0;
        // A model trained on a file with no names calls its columns by their places in that file.
        if (
            !header.HasNames
            && !(
                options.Named.All(Has)
                && (options.Named.Count() == header.Width || !states.SequenceEqual(header.Names.Take(states.Count)))
            )
        )
            return ByPosition(table, states.Count, inputs.Count);
        if (!NeedsInputs && !inputs.All(Has))
            inputs = [];
        if (states.Concat(inputs).Where(name => !Has(name)).ToArray() is [_, ..] missing)
            throw new KoopmanException(
                $"{table.Name} lacks the model's {(missing.Length == 1 ? "column" : "columns")} {Wording.Names(missing)}. "
                    + $"Its columns are {Wording.Names(header.Names)}. Add or rename them."
            );
        int? Optional(string? name) => Has(name) ? Single(table, name, null) : null;
        return new(
            Optional(options.Time),
            Optional(options.Trajectory),
            Several(table, states, null),
            Several(table, inputs, null)
        );
    }

    /// <summary>The columns are the run and the index, where there is room for them, then the states and the inputs.</summary>
    private Roles ByPosition(Table table, int states, int inputs)
    {
        int width = table.Header.Width;
        if (!NeedsInputs && width < states + inputs)
            inputs = 0;
        int lead = width - states - inputs;
        if (lead < 0 || lead > (options.Time is null ? 0 : 1) + (options.Trajectory is null ? 0 : 1))
        {
            throw new KoopmanException(
                $"{table.Name} has {Wording.Count(width, "column")} with no names, but the model needs {states + inputs}: "
                    + $"{Wording.Names(options.States!.Concat(options.Inputs!.Take(inputs)))}. "
                    + "Give just those, in that order, with a row for each sample; or add a header."
            );
        }
        int? time = lead > 0 && options.Time is not null ? lead - 1 : null,
            run = lead > (time is null ? 0 : 1) ? 0 : null;
        var roles = new Roles(
            time,
            run,
            [.. Enumerable.Range(lead, states)],
            [.. Enumerable.Range(lead + states, inputs)]
        );
        string?[] order =
        [
            run is null ? null : options.Trajectory,
            time is null ? null : options.Time,
            .. options.States!,
            .. options.Inputs!.Take(inputs),
        ];
        if (width > 1 && !order.OfType<string>().SequenceEqual(table.Header.Names))
            notes.Add(
                "position",
                $"{table.Name} does not name its columns, so they are taken as {Wording.Names(order.OfType<string>())}."
            );
        return roles;
    }

    private void WarnOfLookAlikes(Table table, Roles roles, bool[] taken)
    {
        var header = table.Header;
        bool chosen = options.States is { Count: > 0 };
        var free = Enumerable
            .Range(0, header.Width)
            .Where(column => !taken[column] || (!chosen && roles.States.Contains(column)));
        if (roles.Time is null && Kind == "state" && LookAlikes.Time(table, free) is { } time)
            notes.Add(
                "time",
                Say(
                    time,
                    "time",
                    taken[time] ? "it is read as a state" : "rows are taken as dt apart",
                    "time",
                    options.Time
                )
            );
        if (roles.Run is null && options.RunLength is null && LookAlikes.Run(table, free) is { } run)
            notes.Add(
                "run",
                Say(
                    run,
                    "a run id",
                    (taken[run] ? "it is read as a state, and " : "") + "all rows are taken as one run",
                    "trajectory",
                    options.Trajectory
                )
            );

        string Say(int column, string what, string effect, string key, string? models) =>
            $"The column {Wording.Quote(header.Names[column])} of {table.Name} looks like {what} but was not named as that, so {effect}. "
            + (
                options.Model is null
                    ? $"Set data.{key} to "
                        + $"{Wording.Quote(header.Names[column])}{(taken[column] ? ", or list it in data.states if it is a state" : " to use it")}."
                : models is null
                    ? $"The model was trained without such a column. To use it, set data.{key} to {Wording.Quote(header.Names[column])}."
                : $"To use it, rename it {Wording.Quote(models)}."
            );
    }

    private static int[] Several(Table table, IEnumerable<string> names, string? setting) =>
        [
            .. names.SelectMany(name =>
                table.Header.Groups.TryGetValue(name, out int[]? group) ? group : [Single(table, name, setting)!.Value]
            ),
        ];

    private static int? Single(Table table, string? name, string? setting) =>
        name is null
            ? null
            : table.Header.Find(name) switch
            {
                [var column] => column,
                [] => throw new KoopmanException(
                    table.Header.HasNames
                        ? $"{table.Name} has no column {Wording.Quote(name)}. Its columns are {Wording.Names(table.Header.Names)}. Use one of those names."
                        : $"{table.Name} has no column {Wording.Quote(name)}. It has no header, so its columns are called {Wording.Names(table.Header.Names)}. "
                            + "Use one of those names."
                )
                {
                    Setting = setting,
                },
                var several => throw Ambiguous(table, name, several, setting),
            };

    private static KoopmanException Ambiguous(Table table, string name, IEnumerable<int> columns, string? setting) =>
        new(
            $"In {table.Name}, {Wording.Quote(name)} could be {string.Join(" or ", columns.Take(5).Select(table.Header.Describe))}. "
                + "Give each column a name of its own."
        )
        {
            Setting = setting,
        };
}
