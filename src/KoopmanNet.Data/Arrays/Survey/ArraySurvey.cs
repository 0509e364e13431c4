namespace KoopmanNet.Data;

/// <summary>Guesses which arrays of a file are the data and how they are laid out, for <c>koopman init</c>.</summary>
internal static class ArraySurvey
{
    /// <summary>The options, with guesses for what they leave open.</summary>
    /// <param name="catalogue">The arrays of the file.</param>
    /// <param name="options">What the user gave.</param>
    /// <param name="findings">Takes the reasons for the guesses, and what else could have been chosen.</param>
    public static ReadOptions Choose(Catalogue catalogue, ReadOptions options, List<string> findings)
    {
        var scope = new VariableScope(catalogue, options.Variable);
        if (SimulinkSurvey.Choose(scope, options, catalogue.FileName, findings) is { } ofSignals)
            return ofSignals;
        var chosen = FieldSurvey.Choose(scope, options, catalogue.FileName, findings)
            ?? AsTable(catalogue, options, findings);
        // A table of vectors may yet turn out to have a column of times.
        bool hasMainArray = chosen.IsField || chosen != options || scope.Main is not null;
        bool lacksStep = hasMainArray && chosen is { Time: null, Dt: null };
        if (lacksStep && catalogue.Scalar("dt") is > 0 and < double.PositiveInfinity and var dt)
            return chosen with { Dt = dt };
        return chosen;
    }

    /// <summary>
    /// The pattern of the numbered arrays or groups that hold the largest variable, such as run* for run1/x and run2/x.
    /// Null if it is not one of several.
    /// </summary>
    public static string? Series(Catalogue catalogue, ReadOptions options) =>
        Largest(Candidates(catalogue), options) is { Name: { } name, IsVector: false } && name.Contains('*')
            ? VariablePath.Root(name)
            : null;

    private static ReadOptions AsTable(Catalogue catalogue, ReadOptions options, List<string> findings)
    {
        string? asked = options.Variable;
        var all = Candidates(catalogue);
        var members = MembersOf(asked, all);
        bool isStruct = members.Count > 0 && options.States is null;
        bool isOpen = asked is null || isStruct;
        var candidates = isStruct ? members : all;
        var inputs = options.Inputs is null ? VariableRoles.Inputs(candidates) : [];
        var main = isOpen
            ? Largest([.. candidates.Except(inputs)], options) ?? Largest(candidates, options)
            : candidates.Find(variable => variable.Name == asked);
        if (main is null || (isOpen && AreColumns(candidates, main)))
            return options;

        var others = candidates.FindAll(variable => variable != main);
        var time = others.Find(variable => VariableRoles.IsTime(variable) && FitsEitherWay(variable, main));
        if (isStruct)
            options = options with { States = [main.Name!] };
        else
            options = options with { Variable = main.Name is "" ? null : main.Name };
        options = options with { Time = options.Time ?? time?.Name };
        if (options.SnapshotsAreColumns is null && !main.IsVector && main.First.Rank >= 2)
            options = WithOrientation(options, main, time, catalogue.FileName, findings);

        options = WithInputs(options, main, inputs, findings);
        others.RemoveAll(variable => variable == time || options.Inputs?.Contains(variable.Name) == true);
        if (isOpen && others.Count > 0)
        {
            findings.Add(
                $"{main} is the largest array, and is taken as the data. "
                    + $"The file also holds {Variable.List(others, most: 12)}."
            );
        }
        return options;
    }

    private static ReadOptions WithInputs(
        ReadOptions options,
        Variable main,
        List<Variable> named,
        List<string> findings
    )
    {
        bool byColumns = options.SnapshotsAreColumns == true || options.TimeAxis == 1;
        var fitting = named.Where(input => input != main && CanDrive(input, main, byColumns));
        string[] inputs = [.. fitting.Select(input => input.Name!)];
        if (inputs.Length == 0)
            return options;
        findings.Add(VariableRoles.InputFinding(inputs));
        return options with { Inputs = inputs };
    }

    /// <summary>
    /// What is inside a struct or group, by its names there, so that another like it can be read in its place.
    /// </summary>
    private static List<Variable> MembersOf(string? parent, List<Variable> variables)
    {
        bool IsInside(Variable variable) =>
            parent is not null && VariablePath.Parent(variable.Name!) is [.. var own, _] && own == parent;
        return [.. variables.Where(IsInside).Select(member => member with { Name = VariablePath.Leaf(member.Name!) })];
    }

    /// <summary>The variables that could be data, of which run1/x and run2/x are one, run*/x.</summary>
    private static List<Variable> Candidates(Catalogue catalogue)
    {
        var variables = Variable.Group(catalogue.Arrays, array => array.Variable);
        var numbered = variables
            .Where(variable => variable.IsCandidate)
            .GroupBy(variable => RunPattern(variable.Name!));
        return [.. numbered.Select(Merge)];

        static Variable Merge(IGrouping<string, Variable> runs) =>
            runs.Count() == 1 ? runs.First() : new(runs.Key, [.. runs.SelectMany(run => run.Arrays)]);
    }

    /// <summary>The name with * for a number that may count runs.</summary>
    private static string RunPattern(string name)
    {
        string root = VariablePath.Root(name);
        string stem = root.TrimEnd("0123456789".ToCharArray());
        bool isNumbered = stem.Length < root.Length;
        bool isGroup = root.Length < name.Length;
        // x1 and x2, or theta1 and theta2, are more often channels than runs.
        bool isChannelName = stem.Length <= 2 || stem is "theta" or "omega";
        return isNumbered && (isGroup || !isChannelName) ? $"{stem}*{name[root.Length..]}" : name;
    }

    /// <summary>The variable with the most numbers, and a matrix before any vector.</summary>
    private static Variable? Largest(List<Variable> candidates, ReadOptions options) =>
        candidates
            .Where(variable => !VariableRoles.IsTime(variable) && options.Inputs?.Contains(variable.Name) != true)
            .MaxBy(variable => (!variable.IsVector, variable.Arrays.Sum(array => array.Count)));

    /// <summary>Several vectors of one length are a table, whose columns are chosen as those of any table.</summary>
    private static bool AreColumns(List<Variable> candidates, Variable main) =>
        main.IsVector
        && candidates.Count > 1
        && candidates.TrueForAll(variable => Fits(variable, main, byColumns: false) && !variable.Name!.Contains('*'));

    private static bool FitsEitherWay(Variable vector, Variable main) =>
        Fits(vector, main, byColumns: false) || Fits(vector, main, byColumns: true);

    /// <summary>Whether a vector has a value for each row, or each column, of every run of an array.</summary>
    private static bool Fits(Variable vector, Variable main, bool byColumns)
    {
        bool isShared = vector.Arrays.Count == 1;
        if (!vector.IsVector || !(isShared || vector.Arrays.Count == main.Arrays.Count))
            return false;
        return main
            .Arrays.Index()
            .All(run => vector.Arrays[isShared ? 0 : run.Index].Count == Samples(run.Item, byColumns));
    }

    /// <summary>
    /// Whether a variable has a sample for each of the main one's, or all but the last, in every run.
    /// </summary>
    private static bool CanDrive(Variable input, Variable main, bool byColumns) =>
        input.Arrays.Count == main.Arrays.Count
        && main.Arrays.Zip(input.Arrays)
            .All(run =>
            {
                // Beside a stack of runs, a matrix is runs × time.
                var (states, inputs) = run;
                bool isStack = states.Rank == 3;
                double samples = Samples(inputs, byColumns || (isStack && inputs.Rank == 2));
                bool hasSameRuns = isStack ? inputs.Shape.FirstOrDefault() == states.Shape[0] : inputs.Rank <= 2;
                return hasSameRuns && Samples(states, byColumns) - samples is 0 or 1;
            });

    private static double Samples(StoredArray array, bool byColumns)
    {
        if (array.Rank < 2 || array.IsVector)
            return array.Count;
        return byColumns ? array.Shape[^1] : array.Shape[^2];
    }

    /// <summary>The times settle it if they fit only one way. Otherwise it is a guess from the shape.</summary>
    private static ReadOptions WithOrientation(
        ReadOptions options,
        Variable main,
        Variable? time,
        string file,
        List<string> findings
    )
    {
        bool isSettled = time is not null && Fits(time, main, byColumns: true) != Fits(time, main, byColumns: false);
        bool byColumns = isSettled ? Fits(time!, main, byColumns: true) : LooksLikeSnapshotsInColumns(main);
        int timeAxis = byColumns ? 1 : 0;
        bool needsMask = options.Trajectory is null && FieldSurvey.NeedsMask(main.First, timeAxis, file);
        if (!isSettled)
        {
            string axis = byColumns ? "columns" : "rows";
            string key = needsMask ? "time_axis" : "snapshots_are_columns";
            findings.Add(
                $"The array is {main.First.ShapeText}. That time runs along its {axis} "
                    + $"is a guess from that shape: check data.{key}."
            );
        }
        if (!needsMask)
            return options with { SnapshotsAreColumns = byColumns };
        findings.Add("Most snapshots lack some value, so the array is read as a field, whose points may be masked.");
        return options with { TimeAxis = timeAxis };
    }

    private static bool LooksLikeSnapshotsInColumns(Variable main)
    {
        long rows = main.First.Shape[^2];
        long columns = main.First.Shape[^1];
        bool hasFewLongRows = rows <= 16 && columns > 4 * rows;
        // MATLAB and the DMD literature keep a snapshot in each column.
        bool isSnapshotMatrix =
            main.Arrays is [{ ColumnMajor: true, Rank: 2 }] && columns >= 10 && (columns >= 50 || rows <= 50 * columns);
        return hasFewLongRows || isSnapshotMatrix;
    }
}
