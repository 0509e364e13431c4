namespace KoopmanNet.Data;

/// <summary>Guesses whether a file's arrays are a field, and which axis is time, for <c>koopman init</c>.</summary>
internal sealed class FieldSurvey(VariableScope scope, List<Variable> fields, string file, List<string> findings)
{
    // An axis this short holds the components of a vector, or the channels of a small system.
    private const int MostComponents = 4;

    // A matrix with this many channels is wide enough to be a field.
    private const int FewestPoints = 10;

    // A larger matrix is not read twice just to look for a mask. If it has one, reading it says what to do.
    private const int MostProbedInMatrix = 20_000_000;

    private readonly StoredArray array = fields[0].First;
    private ArrayProbe? probe;

    private ArrayProbe Probe => probe ??= new(array, VariablePath.Place(file, array.Label));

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
        && matrix.Shape[1 - timeAxis] >= FewestPoints
        && matrix.Count <= MostProbedInMatrix
        && new ArrayProbe(matrix, VariablePath.Place(file, matrix.Label)).ShareWithGaps(timeAxis) > 0.5;

    private ReadOptions? Choose(ReadOptions options)
    {
        var times = options.Time is null ? scope.All.FindAll(VariableRoles.IsTime) : [.. Named(options.Time)];
        var axes = options.IsField ? FieldAxes.Of(array, options, file) : Guess(times);
        if (axes is null)
            return null;

        long snapshots = axes.Snapshots(array);
        var ownTimes = axes.Time is { } axis ? array.Dimensions?[axis]?.Coordinates : null;
        var time = scope.All.Find(vector => vector.First == ownTimes)
            ?? times.Find(vector => vector.First.Count == snapshots);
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

    private FieldAxes? Guess(List<Variable> times)
    {
        if (array.Rank < 2 || array.IsVector)
            return null;
        if (FieldAxes.NamedTime(array) is { } named)
            return ByDimensions(named);
        if (array.Rank == 2)
            return null;

        int[] timed = [.. AllAxes.Where(axis => times.Exists(vector => vector.First.Count == array.Shape[axis]))];
        var axes = timed is [var only] ? WithTimes(only) : ByShape();
        findings.Add(array.Rank == 3 ? BothReadings(axes, timed) : Reading(axes!, isProven: timed.Length == 1));
        return axes;
    }

    private IEnumerable<int> AllAxes => Enumerable.Range(0, array.Rank);

    /// <summary>The file names its axes. A few channels at each time are a table, and so are runs of them.</summary>
    private FieldAxes? ByDimensions(int time)
    {
        int? run = FieldAxes.NamedRun(array);
        bool isTable = time == array.Rank - 2 && array.Rank <= 3 && (array.Rank == 2 || run == 0);
        if (isTable && fields.Count == 1 && array.Shape[^1] < FewestPoints)
            return null;
        return new(time, run);
    }

    /// <summary>A vector of times fits one axis. Null stands for runs of a table.</summary>
    private FieldAxes? WithTimes(int time)
    {
        bool startsWithRuns = time > 0 && !IsSpatial(0) && !Probe.IsSmooth(0);
        if (array.Rank == 3)
            return startsWithRuns || (time > 0 && array.Shape[3 - time] <= MostComponents) ? null : new(time);
        return new(time, Run: startsWithRuns && time == 1 ? 0 : null);
    }

    /// <summary>Neighbours along an axis of space or time are alike, and separate runs are not.</summary>
    private FieldAxes? ByShape()
    {
        bool startsWithRuns = !IsSpatial(0) && !Probe.IsSmooth(0);
        if (array.Rank > 3)
        {
            bool hasRuns = startsWithRuns && array.Shape[0] > 1 && Probe.IsSmooth(1);
            return hasRuns ? new(Time: 1, Run: 0) : new(LikeliestTime());
        }
        bool hasFewChannels = array.Shape[1..].Min() <= MostComponents;
        bool hasMask = Probe.ShareWithGaps(1) > 0.5;
        return !hasMask && (startsWithRuns || hasFewChannels) ? null : new(LikeliestTime());
    }

    /// <summary>Time is the first or the last axis that is long, and that no vector of coordinates fits.</summary>
    private int LikeliestTime()
    {
        int[] open = [.. AllAxes.Where(axis => array.Shape[axis] > MostComponents && !IsSpatial(axis))];
        if (open.Length <= 1)
            return open.FirstOrDefault();
        int first = open[0];
        int last = open[^1];

        // A mask is the same at every time, and a square grid leaves time as the odd one out.
        if (Probe.HasFixedGaps(first) != Probe.HasFixedGaps(last))
            return Probe.HasFixedGaps(first) ? first : last;
        bool IsPaired(int axis) => open.Count(other => array.Shape[other] == array.Shape[axis]) > 1;
        if (IsPaired(first) != IsPaired(last))
            return IsPaired(first) ? last : first;

        // MATLAB's habit is to put time last, and NumPy's to put it first. A much longer axis overrules the habit.
        int usual = array.ColumnMajor ? last : first;
        int other = array.ColumnMajor ? first : last;
        return array.Shape[other] >= 2 * array.Shape[usual] ? other : usual;
    }

    private bool IsSpatial(int axis) =>
        scope.All.Exists(vector => ArrayGrid.IsSpatial(vector) && vector.First.Count == array.Shape[axis]);

    private string Reading(FieldAxes axes, bool isProven)
    {
        string evidence = isProven ? "as the vector of times shows" : "which is a guess: check data.time_axis";
        string runs = axes.Run is null
            ? "If one axis counts runs, name it in data.run_axis."
            : "The first axis is taken to count runs: check data.run_axis.";
        return $"The array is {array.ShapeText}. It is read as {Describe(axes)}, {evidence}. {runs}";
    }

    private string BothReadings(FieldAxes? axes, int[] timed)
    {
        string runs = $"{Wording.Count(array.Shape[0], "run")} (runs × time × channels)";
        string start = $"The array is {array.ShapeText}, which could be separate runs or one run of a 2-D field.";
        int[] choices = timed.Length == 1 ? timed : [0, 2];
        string[] others =
        [
            .. choices.Where(axis => axis != axes?.Time).Select(axis => $"{axis} for {Describe(new(axis))}"),
        ];
        string toField = others.Length == 0 ? "" : $" Set data.time_axis to {string.Join(", or to ", others)}.";
        if (axes is null)
            return $"{start} It is read as {runs}, which is a guess.{toField}";
        string basis = timed.Length == 1 ? "the vector of times fits that" : "this is a guess";
        string toRuns = $"For {runs}, run init with --set data.snapshots_are_columns=false.";
        return $"{start} It is read as {Describe(axes)}; {basis}.{toField} {toRuns}";
    }

    private string Describe(FieldAxes axes) =>
        $"{Wording.Count(axes.Snapshots(array), "snapshot")} of {string.Join(" × ", axes.SnapshotShape(array))} points";
}
