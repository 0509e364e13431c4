namespace KoopmanNet.Data;

/// <summary>
/// Guesses whether a file's arrays are a field, and which variables go with it, for <c>koopman init</c>.
/// </summary>
internal sealed class FieldSurvey(VariableScope scope, List<Variable> fields, string file, List<string> findings)
{
    // A larger matrix is not read twice just to look for a mask. If it has one, reading it says what to do.
    private const int MostProbedInMatrix = 20_000_000;

    private readonly StoredArray array = fields[0].First;

    /// <summary>The options for a field, or null if the data is better read as a table.</summary>
    public static ReadOptions? Choose(VariableScope scope, ReadOptions options, string file, List<string> findings)
    {
        var fields = FieldVariables.Choose(scope, options);
        bool isTableByChoice = options.SnapshotsAreColumns is not null || options.Trajectory is not null;
        if (fields.Count == 0 || !fields[0].IsCandidate || (isTableByChoice && !options.IsField))
            return null;
        return new FieldSurvey(scope, fields, file, findings).Choose(options);
    }

    /// <summary>Whether a matrix has so many points missing that only a field's mask can read it.</summary>
    public static bool NeedsMask(StoredArray matrix, int timeAxis, string file) =>
        matrix is { Rank: 2, IsVector: false, IsNumeric: true }
        && matrix.Shape[1 - timeAxis] >= AxisSurvey.FewestPoints
        && matrix.Count <= MostProbedInMatrix
        && new ArrayProbe(matrix, VariablePath.Place(file, matrix.Label)).ShareWithGaps(timeAxis) > 0.5;

    private ReadOptions? Choose(ReadOptions options)
    {
        var times = options.Time is null ? scope.All.FindAll(VariableRoles.IsTime) : [.. Named(options.Time)];
        var axes = options.IsField
            ? FieldAxes.Of(array, options, file)
            : new AxisSurvey(scope, fields, file, findings).Guess(times);
        if (axes is null)
            return null;

        long snapshots = axes.Snapshots(array);
        var ownTimes = axes.Time is { } axis ? array.Dimensions?[axis]?.Coordinates : null;
        // Where each array is a snapshot, the single number beside the first is not the time of all.
        bool Fits(Variable vector) =>
            vector.First.Count == snapshots && (snapshots > 1 || vector.Arrays.Count == fields[0].Arrays.Count);
        var time = scope.All.Find(vector => vector.First == ownTimes) ?? times.Find(Fits);
        options = options with { TimeAxis = axes.Time, RunAxis = axes.Run, SnapshotsAreColumns = null };
        if (options is { Time: null, Dt: null })
            options = options with { Time = NameOf(time) };
        options = options with { Inputs = options.Inputs ?? Inputs(snapshots) };
        return WithVariables(options);
    }

    private IEnumerable<Variable> Named(string name) => scope.Whole(name) is { } found ? [found] : [];

    /// <summary>
    /// A variable inside the selection goes by its name there, so that another selection has its own.
    /// </summary>
    private string? NameOf(Variable? variable) =>
        scope.Members.Find(member => member.First == variable?.First)?.Name ?? variable?.Name;

    private ReadOptions WithVariables(ReadOptions options)
    {
        if (options.States is not null || scope.Main is not null)
            return options;
        if (fields.Count == 1 && options.Variable is null)
            return options with { Variable = array.Variable.Length == 0 ? null : array.Variable };
        string[] names = [.. fields.Select(variable => variable.Name!)];
        if (names.Length > 1)
            findings.Add($"{Wording.Names(names)} have one shape, so all are states. data.states can list fewer.");
        return options with { States = names };
    }

    private string[]? Inputs(long snapshots)
    {
        bool CanDrive(Variable variable) =>
            variable.First.Rank <= 2
            && variable.First.Shape.Any(length => snapshots - length is 0 or 1)
            && !fields.Exists(field => field.First == variable.First);
        string[] inputs = [.. VariableRoles.Inputs(scope.Members).Where(CanDrive).Select(variable => variable.Name!)];
        if (inputs.Length == 0)
            return null;
        findings.Add(VariableRoles.InputFinding(inputs));
        return inputs;
    }
}
