namespace KoopmanNet.Control;

/// <summary>The latest rows of a loop, oldest first: the measurements, and the inputs that led to them.</summary>
internal sealed class History
{
    private readonly ControlProblem problem;
    private readonly int length;
    private readonly double[] rows;
    private readonly double[] inputs;

    // The rows so far that were given, and are not copies of the first.
    private int realRows;

    public History(ControlProblem problem)
    {
        this.problem = problem;
        length = Math.Max(problem.Model.Delays, problem.Model.InputDelays) + 1;
        rows = new double[length * problem.States];
        inputs = new double[length * problem.Inputs];
    }

    /// <summary>Whether all the rows that the model reads are real.</summary>
    public bool IsFull => realRows == length;

    /// <summary>The newest rows of measurements.</summary>
    public ReadOnlySpan<double> Rows(int count) => rows.AsSpan(^(count * problem.States));

    /// <summary>The inputs that led to the newest rows.</summary>
    public ReadOnlySpan<double> Inputs(int count) => inputs.AsSpan(^(count * problem.Inputs));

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
    public void Add(ReadOnlySpan<double> measured, ReadOnlySpan<double> expected, ReadOnlySpan<double> applied)
    {
        applied.CopyTo(MakeRoom(inputs, applied.Length));
        var row = MakeRoom(rows, measured.Length);
        for (int i = 0; i < row.Length; i++)
            row[i] = double.IsFinite(measured[i]) ? measured[i] : expected[i];
        realRows = Math.Min(realRows + 1, length);
    }

    /// <summary>Drops the oldest values, and returns the place for as many new ones.</summary>
    private static Span<double> MakeRoom(double[] values, int count)
    {
        values.AsSpan(count).CopyTo(values);
        return values.AsSpan(^count);
    }
}
