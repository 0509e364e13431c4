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
        string? asked = options.Variable;
        var candidates = Candidates(catalogue);
        var main = asked is null ? Largest(candidates, options) : candidates.Find(variable => variable.Name == asked);
        if (main is null || (asked is null && AreColumns(candidates, main)))
            return options;

        var others = candidates.FindAll(variable => variable != main);
        var time = others.Find(variable => IsTime(variable) && FitsEitherWay(variable, main));
        options = options with { Variable = main.Name is "" ? null : main.Name, Time = options.Time ?? time?.Name };
        others.RemoveAll(variable => variable == time || options.Inputs?.Contains(variable.Name) == true);
        if (asked is null && others.Count > 0)
        {
            findings.Add(
                $"{main} is the largest array, and is taken as the data. "
                    + $"The file also holds {Variable.List(others, most: 12)}."
            );
        }
        if (
            options is { Time: null, Dt: null }
            && catalogue.Scalar("dt") is > 0 and < double.PositiveInfinity and var dt
        )
            options = options with { Dt = dt };
        if (options.SnapshotsAreColumns is null && !main.IsVector && main.First.Rank >= 2)
            options = options with { SnapshotsAreColumns = SnapshotsAreColumns(main, time, findings) };
        return options;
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
            .Where(variable => !IsTime(variable) && options.Inputs?.Contains(variable.Name) != true)
            .MaxBy(variable => (!variable.IsVector, variable.Arrays.Sum(array => array.Count)));

    /// <summary>Several vectors of one length are a table, whose columns are chosen as those of any table.</summary>
    private static bool AreColumns(List<Variable> candidates, Variable main) =>
        main.IsVector
        && candidates.Count > 1
        && candidates.TrueForAll(variable => Fits(variable, main, byColumns: false) && !variable.Name!.Contains('*'));

    private static bool IsTime(Variable variable)
    {
        string name = VariablePath.Leaf(variable.Name!);
        return variable.IsVector && (LookAlikes.IsTimeName(name) || LookAlikes.IsTimeName(name.Split('_')[0]));
    }

    private static bool FitsEitherWay(Variable vector, Variable main) =>
        Fits(vector, main, byColumns: false) || Fits(vector, main, byColumns: true);

    /// <summary>Whether a vector has a value for each row, or each column, of every run of an array.</summary>
    private static bool Fits(Variable vector, Variable main, bool byColumns)
    {
        bool isShared = vector.Arrays.Count == 1;
        if (!vector.IsVector || !(isShared || vector.Arrays.Count == main.Arrays.Count))
            return false;
        return main.Arrays.Index().All(run => vector.Arrays[isShared ? 0 : run.Index].Count == Samples(run.Item));

        double Samples(StoredArray array)
        {
            if (array.Rank < 2 || array.IsVector)
                return array.Count;
            return byColumns ? array.Shape[^1] : array.Shape[^2];
        }
    }

    /// <summary>The times settle it if they fit only one way. Otherwise it is a guess from the shape.</summary>
    private static bool SnapshotsAreColumns(Variable main, Variable? time, List<string> findings)
    {
        if (time is not null && Fits(time, main, byColumns: true) != Fits(time, main, byColumns: false))
            return Fits(time, main, byColumns: true);

        long rows = main.First.Shape[^2];
        long columns = main.First.Shape[^1];
        bool hasFewLongRows = rows <= 16 && columns > 4 * rows;
        // MATLAB and the DMD literature keep a snapshot in each column.
        bool isSnapshotMatrix =
            main.Arrays is [{ ColumnMajor: true, Rank: 2 }] && columns >= 10 && (columns >= 50 || rows <= 50 * columns);
        bool guess = hasFewLongRows || isSnapshotMatrix;
        findings.Add(
            $"The array is {main.First.ShapeText}. That time runs along its {(guess ? "columns" : "rows")} "
                + "is a guess from that shape: check data.snapshots_are_columns."
        );
        return guess;
    }
}
