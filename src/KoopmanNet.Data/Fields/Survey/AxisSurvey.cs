namespace KoopmanNet.Data;

/// <summary>Guesses which axes of an array are time and runs, and says what else they could be.</summary>
/// <param name="scope">The variables of the file.</param>
/// <param name="fields">Those that would be the states, which have one shape.</param>
/// <param name="file">The name of the file.</param>
/// <param name="findings">Takes the reasons.</param>
internal sealed class AxisSurvey(VariableScope scope, List<Variable> fields, string file, List<string> findings)
{
    /// <summary>A matrix with this many channels is wide enough to be a field.</summary>
    public const int FewestPoints = 10;

    // An axis this short holds the components of a vector, or the channels of a small system.
    private const int MostComponents = 4;

    private const string ToRuns = "run init with --set data.snapshots_are_columns=false";

    private readonly StoredArray array = fields[0].First;

    private ArrayProbe Probe => field ??= new(array, VariablePath.Place(file, array.Label));

    private IEnumerable<int> AllAxes => Enumerable.Range(0, array.Rank);

    private string AsRuns => $"{Wording.Count(array.Shape[0], "run")} (runs × time × channels)";

    /// <summary>Null if the array is better read as a table, or as a stack of them.</summary>
    /// <param name="times">The vectors that could be its times.</param>
    public FieldAxes? Guess(List<Variable> times)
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
        // Runs that are padded to one length lack whole rows. A mask lacks the same points in every snapshot.
        bool hasMask = Probe.HasFixedGaps(0) && !Probe.HasFixedGaps(2);
        return hasFewChannels || (startsWithRuns && !hasMask) ? null : new(LikeliestTime());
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
        if (array.Shape[usual] >= array.Shape[other])
            return usual;
        bool isMuchLonger = open.All(axis => axis == other || array.Shape[other] > 2 * array.Shape[axis]);
        return isMuchLonger ? other : throw Question(first, last);
    }

    /// <summary>The wrong axis can give a model that scores well, so a toss of a coin will not do.</summary>
    private KoopmanException Question(int first, int last)
    {
        string Choice(int axis) => $"--set data.time_axis={axis} for {Describe(new(axis))}";
        string orRuns = array.Rank == 3 ? $" If it is no field but {AsRuns}, {ToRuns}." : "";
        return new(
            $"{VariablePath.Place(file, array.Label)} is {array.ShapeText}, and nothing in the file shows which axis "
                + $"is time. Add {Choice(first)}, or {Choice(last)}.{orRuns}"
        );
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
        string start = $"The array is {array.ShapeText}, which could be separate runs or one run of a 2-D field.";
        int[] choices = timed.Length == 1 ? timed : [0, 2];
        var otherAxes = choices.Where(axis => axis != axes?.Time && array.Shape[axis] > MostComponents);
        string[] others = [.. otherAxes.Select(axis => $"{axis} for {Describe(new(axis))}")];
        string toField = others.Length == 0 ? "" : $" Set data.time_axis to {string.Join(", or to ", others)}.";
        if (axes is null)
            return $"{start} It is read as {AsRuns}, which is a guess.{toField}";
        string basis = timed.Length == 1 ? "the vector of times fits that" : "this is a guess";
        return $"{start} It is read as {Describe(axes)}; {basis}.{toField} For {AsRuns}, {ToRuns}.";
    }

    private string Describe(FieldAxes axes) =>
        $"{Wording.Count(axes.Snapshots(array), "snapshot")} of {string.Join(" × ", axes.SnapshotShape(array))} points";
}
