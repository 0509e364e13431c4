namespace KoopmanNet.Data;

/// <summary>Guesses, for <c>koopman init</c>, which arrays of a file are the data and which way time runs.</summary>
internal static class ArraySurvey
{
    /// <summary>The options, with guesses for what they leave open. The reasons are added to the findings.</summary>
    public static ReadOptions Choose(Catalogue catalogue, ReadOptions options, List<string> findings)
    {
        string? asked = options.Variable;
        var all = Candidates(catalogue);
        var main = asked is null ? Largest(all) : all.Find(variable => variable.Name == asked);
        if (main is null || (asked is null && AreColumnsOfOneTable(all, main)))
            return options;

        var time = all.Find(variable =>
            variable != main && IsTime(variable) && (Fits(variable, main, axis: 0) || Fits(variable, main, axis: 1))
        );
        options = options with { Variable = main.Name is "" ? null : main.Name, Time = options.Time ?? time?.Name };

        var others = all.FindAll(variable => variable != main && variable != time);
        if (asked is null && others.Count > 0)
        {
            findings.Add(
                $"{main} is the largest array, and is taken as the data. "
                    + $"The file also holds {Wording.List(others.Select(variable => variable.ToString()))}."
            );
        }
        if (options is { Time: null, Dt: null } && catalogue.Scalar("dt") is { } dt && dt > 0 && double.IsFinite(dt))
            options = options with { Dt = dt };
        if (options.SnapshotsAreColumns is null && !main.IsVector && main.Arrays[0].Shape.Length >= 2)
            options = options with { SnapshotsAreColumns = TimeRunsAlongColumns(main, time, findings) };
        return options;
    }

    /// <summary>The variables that could be data, where run1/x and run2/x are one variable, run*/x.</summary>
    private static List<Variable> Candidates(Catalogue catalogue) =>
        [
            .. Variable
                .Group(catalogue.Arrays, array => array.Variable)
                .Where(variable => variable.IsCandidate)
                .GroupBy(variable => RunPattern(variable.Name!))
                .Select(same =>
                    same.Count() == 1 ? same.First() : new(same.Key, [.. same.SelectMany(variable => variable.Arrays)])
                ),
        ];

    private static Variable? Largest(List<Variable> all) =>
        all.Where(variable => !IsTime(variable))
            .MaxBy(variable => (!variable.IsVector, variable.Arrays.Sum(array => array.Count)));

    private static bool AreColumnsOfOneTable(List<Variable> all, Variable main) =>
        main.IsVector && all.Count > 1 && all.All(variable => Fits(variable, main, 0) && !variable.Name!.Contains('*'));

    private static bool TimeRunsAlongColumns(Variable main, Variable? time, List<string> findings)
    {
        if (time is not null && Fits(time, main, axis: 0) != Fits(time, main, axis: 1))
            return Fits(time, main, axis: 1);

        long[] shape = main.Arrays[0].Shape;
        long rows = shape[^2];
        long columns = shape[^1];
        bool fewLongRows = rows <= 16 && columns > 4 * rows;
        // MATLAB and the DMD literature keep a snapshot in each column.
        bool snapshotMatrix =
            main.Arrays is [{ ColumnMajor: true, Shape.Length: 2 }]
            && columns >= 10
            && (columns >= 50 || rows <= 50 * columns);
        bool guess = fewLongRows || snapshotMatrix;
        findings.Add(
            $"The array is {string.Join(" × ", shape)}. That time runs along its {(guess ? "columns" : "rows")} "
                + "is a guess from that shape: check data.snapshots_are_columns."
        );
        return guess;
    }

    /// <summary>The name with a * for the number of its run, if it has one.</summary>
    private static string RunPattern(string name)
    {
        int separator = name.IndexOfAny(['/', '.']);
        int end = separator >= 0 ? separator : name.Length;
        string stem = name[..end].TrimEnd("0123456789".ToCharArray());
        // x1 and x2 are more often channels than runs.
        bool isChannel = separator < 0 && (stem.Length <= 2 || stem is "theta" or "omega");
        return stem.Length < end && !isChannel ? $"{stem}*{name[end..]}" : name;
    }

    private static bool IsTime(Variable variable)
    {
        if (!variable.IsVector)
            return false;
        string name = variable.Name!.Split('.', '/')[^1];
        return LookAlikes.IsTimeName(name) || LookAlikes.IsTimeName(name.Split('_')[0]);
    }

    /// <summary>Whether a vector has a value for each row (axis 0) or column (axis 1) of every run.</summary>
    private static bool Fits(Variable vector, Variable main, int axis)
    {
        double Samples(StoredArray array) =>
            array.Shape.Length < 2 || array.IsVector ? array.Count : array.Shape[^(2 - axis)];

        return vector.IsVector
            && (vector.Arrays.Count == 1 || vector.Arrays.Count == main.Arrays.Count)
            && main.Arrays.Index()
                .All(run => vector.Arrays[Math.Min(run.Index, vector.Arrays.Count - 1)].Count == Samples(run.Item));
    }
}
