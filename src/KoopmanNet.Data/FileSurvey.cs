namespace KoopmanNet.Data;

/// <summary>Works out how a file is laid out, for <c>koopman init</c>. Unlike the readers it guesses, and it says what it guessed.</summary>
internal sealed class FileSurvey
{
    private readonly string[] paths;
    private readonly List<string> findings = [];

    /// <summary>Reads the files, with guesses from the first for what the options leave open.</summary>
    public FileSurvey(IReadOnlyList<string> paths, ReadOptions given)
    {
        var (name, part) = FilePatterns.Split(paths[0]);
        (this.paths, Options) = ([.. paths.Select(path => FilePatterns.Split(path).File)], given);
        given.Validate();
        Data = DataFile.Guard(name, () =>
        {
            var file = new DataFile(name);
            using (var catalogue = Formats.Catalogue(file))
            {
                if (catalogue is not null)
                    ChooseArrays(catalogue, part ?? given.Variable);
            }
            ChooseSheet(Formats.Sheets(file), part ?? given.Sheet);
            ChooseColumns();
            return Read();
        });
    }

    public ReadOptions Options { get; private set; }

    public Trajectories Data { get; }

    /// <summary>The reasons for the guesses, and what else could have been chosen.</summary>
    public IReadOnlyList<string> Findings => findings;

    private void ChooseArrays(Catalogue catalogue, string? asked)
    {
        // run1/x and run2/x are one variable, run*/x.
        var all = Variable.Group(catalogue.Arrays, array => array.Variable).FindAll(variable => variable.IsCandidate);
        all =
        [
            .. all.GroupBy(variable => RunPattern(variable.Name!))
                .Select(same =>
                    same.Count() == 1 ? same.First() : new(same.Key, [.. same.SelectMany(variable => variable.Arrays)])
                ),
        ];
        var main = asked is null
            ? all.Where(variable => !IsTime(variable))
                .MaxBy(variable => (!variable.IsVector, variable.Arrays.Sum(array => array.Count)))
            : all.Find(variable => variable.Name == asked);
        Options = Options with { Variable = asked };
        if (main is null)
            return;
        if (
            asked is null
            && main.IsVector
            && all.Count > 1
            && all.All(variable => Fits(variable, main, 0))
            && !all.Any(variable => variable.Name!.Contains('*'))
        )
            return;
        var time = all.Find(variable =>
            variable != main && IsTime(variable) && (Fits(variable, main, 0) || Fits(variable, main, 1))
        );
        Options = Options with { Variable = main.Name is "" ? null : main.Name, Time = Options.Time ?? time?.Name };
        if (
            all.Where(variable => variable != main && variable != time).Select(variable => variable.ToString()).ToList()
                is [_, ..] others
            && asked is null
        )
            findings.Add(
                $"{main} is the largest array, and is taken as the data. The file also holds {Wording.List(others)}."
            );
        if (
            Options is { Time: null, Dt: null }
            && catalogue.Scalar("dt") is > 0 and < double.PositiveInfinity and var dt
        )
            Options = Options with { Dt = dt };
        if (
            Options.SnapshotsAreColumns is not null
            || main.IsVector
            || main.Arrays[0].Shape is not [.., var rows, var columns]
        )
            return;
        bool byRows = time is not null && Fits(time, main, 0),
            proven = time is not null && byRows != Fits(time, main, 1);
        // A few long rows are channels; so are the rows of a column-major snapshot matrix, as MATLAB and the DMD literature keep it.
        bool guess =
            (rows <= 16 && columns > 4 * rows)
            || (
                main.Arrays is [{ ColumnMajor: true, Shape.Length: 2 }]
                && columns >= 10
                && (columns >= 50 || rows <= 50 * columns)
            );
        Options = Options with { SnapshotsAreColumns = proven ? !byRows : guess };
        if (!proven)
            findings.Add(
                $"The array is {string.Join(" × ", main.Arrays[0].Shape)}. "
                    + $"That time runs along its {(guess ? "columns" : "rows")} is a guess from that shape: check data.snapshots_are_columns."
            );
    }

    private static string RunPattern(string name)
    {
        int end = name.IndexOfAny(['/', '.']) is >= 0 and var at ? at : name.Length;
        string stem = name[..end].TrimEnd("0123456789".ToCharArray());
        // x1 and x2 are more often channels than runs.
        return stem.Length < end && (end < name.Length || stem.Length > 2 && stem is not ("theta" or "omega"))
            ? $"{stem}*{name[end..]}"
            : name;
    }

    private static bool IsTime(Variable variable) =>
        variable.IsVector
        && variable.Name!.Split('.', '/')[^1] is var name
        && (LookAlikes.IsTimeName(name) || LookAlikes.IsTimeName(name.Split('_')[0]));

    /// <summary>Whether a vector has a value for each row (axis 0) or column (axis 1) of every run of an array.</summary>
    private static bool Fits(Variable vector, Variable main, int axis)
    {
        double Samples(StoredArray array) =>
            array.Shape.Length < 2 || array.IsVector ? array.Count : array.Shape[^(2 - axis)];
        return vector.IsVector
            && (vector.Arrays.Count == 1 || vector.Arrays.Count == main.Arrays.Count)
            && main.Arrays.Index()
                .All(run => vector.Arrays[Math.Min(run.Index, vector.Arrays.Count - 1)].Count == Samples(run.Item));
    }

    private void ChooseSheet(IReadOnlyList<string> sheets, string? asked)
    {
        if (sheets.Count > 0)
            Options = Options with { Sheet = asked ?? sheets[0] };
        if (sheets.Count > 1 && asked is null)
            findings.Add(
                $"The first sheet with numbers is read, of {Wording.Names(sheets)}. If each is a run, set data.sheet to '*'."
            );
    }

    private void ChooseColumns()
    {
        using var tables = Formats.Open(paths[0], Options, new()).GetEnumerator();
        if (!tables.MoveNext())
            return;
        var (table, names) = (tables.Current, tables.Current.Header.Names);
        var named = Options.Named.SelectMany(table.Header.Find).ToHashSet();
        var free = Enumerable.Range(0, names.Length).Where(column => !named.Contains(column));
        // The only column of numbers is the state, whatever it looks like.
        bool Spare(int column) =>
            free.Any(other => other != column && table.Header.Kinds[other] == ColumnKind.Number)
            || Options.States is not null;
        if (
            Options is { Trajectory: null, RunLength: null }
            && LookAlikes.Run(table, free) is { } run
            && Spare(run)
            && named.Add(run)
        )
            Options = Options with { Trajectory = names[run] };
        if (Options.Time is null && LookAlikes.Time(table, free) is { } time && Spare(time) && named.Add(time))
            Options = Options with { Time = names[time] };
        if (Options is { Time: not null, Trajectory: null, RunLength: null })
            ChooseRunEnds(table, free);
        if (
            Options.Inputs is null
            && free.Take(1000).Where(column => table.Header.HasNames && LookAlikes.IsInputName(names[column])).ToArray()
                is [_, ..] inputs
        )
            findings.Add(
                $"If {Wording.Names(inputs.Select(column => names[column]))} drove the system rather than being measured from it, "
                    + $"move {(inputs.Length == 1 ? "it" : "them")} to data.inputs."
            );
    }

    /// <summary>Where the index starts again, a column of text or a fixed length tells the runs apart.</summary>
    private void ChooseRunEnds(Table table, IEnumerable<int> free)
    {
        if (table.Header.Find(Options.Time!) is not [var time] || table.Header.Kinds[time] == ColumnKind.Date)
            return;
        double[] times =
        [
            .. table.Read(new(time, null, [], []), new()).Take(32).SelectMany(block => block.Times!.Take(block.Count)),
        ];
        int again = times.Length == 0 ? -1 : Array.IndexOf(times, times[0], 1);
        if (
            again > 0
            && free.Where(column => table.Header.Kinds[column] == ColumnKind.Text).ToArray() is [var label, ..]
        )
            Options = Options with { Trajectory = table.Header.Names[label] };
        else if (again > 1)
            Options = Options with { RunLength = again };
    }

    private Trajectories Read()
    {
        try
        {
            return TrajectoryFile.Read(paths, Options);
        }
        catch (KoopmanException e) when (e.Setting == "data.date_order")
        {
            var best = Enum.GetValues<DateOrder>()
                .Select(order => (Order: order, Data: TrajectoryFile.Read(paths, Options with { DateOrder = order })))
                .MinBy(reading =>
                    reading.Data.Sum(run => run.T![^1] - run.T[0])
                    * (reading.Data.Columns.TimeUnit == "month" ? 30 * 86400 : 1)
                );
            Options = Options with { DateOrder = best.Order };
            findings.Add(
                "The dates could have the day or the month first. The order that puts them closer together is a guess: check data.date_order."
            );
            return best.Data;
        }
    }
}
