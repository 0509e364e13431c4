namespace KoopmanNet.Control;

/// <summary>The latest rows of a loop, oldest first: the measurements, and the inputs that led to them.</summary>
internal sealed class History
{
    private readonly ControlProblem problem;
    private readonly int length;
    private readonly double[] rows;
    private readonly bool[] isMeasured;
    private readonly double[] inputs;

    // The rows so far that were given, and are not copies of the first.
    private int realRows;

    public History(ControlProblem problem)
    {
        this.problem = problem;
        var model = problem.Model;
        length = problem.Horizon + Math.Max(model.Delays, model.InputDelays) + 1;
        rows = new double[length * problem.States];
        isMeasured = new bool[rows.Length];
        inputs = new double[length * problem.Inputs];
    }

    /// <summary>Whether it holds a whole horizon of real rows, and the state that they started from.</summary>
    public bool IsFull => realRows == length;

    /// <summary>Some rows of measurements, of which the newest is so many steps old.</summary>
    public ReadOnlySpan<double> Rows(int count, int stepsAgo = 0) => Window(rows, problem.States, count, stepsAgo);

    /// <summary>For each number in the newest rows, whether it was measured and not bridged.</summary>
    public ReadOnlySpan<bool> IsMeasured(int count) => Window(isMeasured, problem.States, count, stepsAgo: 0);

    /// <summary>The inputs that led to some rows, of which the newest is so many steps old.</summary>
    public ReadOnlySpan<double> Inputs(int count, int stepsAgo = 0) => Window(inputs, problem.Inputs, count, stepsAgo);

    /// <summary>Starts with a plant that has been at one row for ever, under the initial inputs.</summary>
    public void Start(ReadOnlySpan<double> row)
    {
        for (int i = 0; i < length; i++)
        {
            row.CopyTo(rows.AsSpan(i * problem.States));
            problem.Initial.CopyTo(inputs.AsSpan(i * problem.Inputs));
        }
        realRows = 0;
    }

    /// <summary>Adds a row.</summary>
    /// <param name="measured">Its measurements. One that is not finite is missing.</param>
    /// <param name="expected">What stands in for those that are missing.</param>
    /// <param name="applied">The inputs that led to it.</param>
    /// <returns>Whether none was missing.</returns>
    public bool Add(ReadOnlySpan<double> measured, ReadOnlySpan<double> expected, ReadOnlySpan<double> applied)
    {
        applied.CopyTo(MakeRoom(inputs, applied.Length));
        var row = MakeRoom(rows, measured.Length);
        var rowIsMeasured = MakeRoom(isMeasured, measured.Length);
        for (int i = 0; i < row.Length; i++)
        {
            rowIsMeasured[i] = double.IsFinite(measured[i]);
            row[i] = rowIsMeasured[i] ? measured[i] : expected[i];
        }
        realRows = Math.Min(realRows + 1, length);
        return !rowIsMeasured.Contains(false);
    }

    private static ReadOnlySpan<T> Window<T>(T[] values, int width, int count, int stepsAgo) =>
        values.AsSpan(values.Length - ((stepsAgo + count) * width), count * width);

    /// <summary>Drops the oldest values, and returns the place for as many new ones.</summary>
    private static Span<T> MakeRoom<T>(T[] values, int count)
    {
        values.AsSpan(count).CopyTo(values);
        return values.AsSpan(^count);
    }
}
