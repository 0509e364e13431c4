namespace KoopmanNet;

/// <summary>What the columns of a data set are called.</summary>
public sealed record ColumnNames
{
    /// <summary>The measured channels. Left empty, they become x0, x1 and so on.</summary>
    public IReadOnlyList<string> States { get; init; } = [];

    /// <summary>The control inputs. Left empty, they become u0, u1 and so on.</summary>
    public IReadOnlyList<string> Inputs { get; init; } = [];

    /// <summary>The index column, if the data has one.</summary>
    public string? Time { get; init; }

    /// <summary>The unit of the index and of dt, where it is known.</summary>
    public string? TimeUnit { get; init; }

    /// <summary>
    /// Where the index is dates: the date at index 0, in ISO 8601. The index counts <see cref="TimeUnit"/> from it.
    /// </summary>
    public string? TimeOrigin { get; init; }

    /// <summary>The column that tells runs apart, if the data has one.</summary>
    public string? Trajectory { get; init; }

    /// <summary>Where the states lie in space, if they are the points of a field.</summary>
    public FieldGrid? Grid { get; internal init; }

    /// <summary>A copy with a name for every column.</summary>
    internal ColumnNames Complete(int states, int inputs) =>
        this with
        {
            States = Names(States, states, "x", "state"),
            Inputs = Names(Inputs, inputs, "u", "input"),
            // Names that were taken from a field may since have been given to other states.
            Grid = Grid?.States == states ? Grid : null,
        };

    private static IReadOnlyList<string> Names(IReadOnlyList<string> given, int count, string prefix, string kind)
    {
        if (given.Count == 0)
            return [.. Enumerable.Range(0, count).Select(i => prefix + i)];
        if (given.Count == count)
            return [.. given];
        throw new KoopmanException(
            $"There are {given.Count} {kind} names for {count} {kind} columns. Give one name for each column."
        );
    }
}
