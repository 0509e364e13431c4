namespace KoopmanNet.Data;

/// <summary>Warns of columns that seem to have another role than the one that they were given.</summary>
internal sealed class RoleWarnings(TableReading reading)
{
    private const int MostCheckedColumns = 100;

    private readonly Table table = reading.Table;
    private readonly Roles roles = reading.Roles;
    private readonly ReadOptions options = reading.Options;
    private readonly bool[] isUsed = reading.Roles.Mask(reading.Table.Header.Width);

    /// <summary>Warns of an index that was not named as that.</summary>
    public void CheckTime()
    {
        if (roles.Time is not null)
            return;
        if (options.Dt is null && table.Header.StatedStep is { } stated)
        {
            reading.Notes.Add(
                "stated step",
                $"Line {stated.Line} of {table.Name} gives a step of {stated.Seconds:G6} s, which is not used, "
                    + "so rows are taken as 1 apart. Set data.dt to use it."
            );
        }
        if (LookAlikes.Time(table, UnnamedColumns()) is not { } column)
            return;
        // Stamps that are coarser than the rows cannot be the index, and dt takes their place.
        if (options.Dt is not null && !isUsed[column] && OftenRepeats(column))
            return;
        string effect = isUsed[column] ? "it is read as a state" : "rows are taken as dt apart";
        reading.Notes.Add("time", $"{Finding(column, "time", effect)} {Advice(column, "data.time", options.Time)}");
    }

    /// <summary>Warns of a run id that was not named as that.</summary>
    public void CheckRun()
    {
        if (roles.Run is not null || options.RunLength is not null)
            return;
        if (LookAlikes.Run(table, UnnamedColumns()) is not { } column)
            return;
        // Beside an index, runs that start again are told apart without it.
        if (reading.IsForModel && roles.Time is not null && options.Trajectory is null)
            return;
        string effect = (isUsed[column] ? "it is read as a state, and " : "") + "all rows are taken as one run";
        string advice = Advice(column, "data.trajectory", options.Trajectory);
        reading.Notes.Add("run", $"{Finding(column, "a run id", effect)} {advice}");
    }

    /// <summary>Warns of states by default that seem to be a logger's counters, or the values of many tags.</summary>
    public void CheckStates()
    {
        var header = table.Header;
        if (options.States is { Count: > 0 } || !header.HasNames || header.Width > MostCheckedColumns)
            return;
        if (options.Tag is null && LongFormat.Candidates(header, UnnamedColumns()).ToArray() is [var columns, ..])
        {
            reading.Notes.Add(
                "tags",
                $"All values in {header.List([columns.Value])} of {table.Name} are read as one state. "
                    + LongFormat.Advice(header, columns)
            );
        }
        // An index and a run id that were not named have warnings of their own.
        int? time = roles.Time ?? LookAlikes.Time(table, UnnamedColumns());
        int[] suspects =
        [
            .. roles.States.Where(column =>
                column != time && Bookkeeping.Describe(header.Names[column], table.Sample(column)) is not null
            ),
        ];
        if (suspects.Length > 0 && suspects.Length < roles.States.Length)
        {
            reading.Notes.Add(
                "bookkeeping",
                $"In {table.Name}, {header.List(suspects)} {Wording.Is(suspects.Length)} among the states, but "
                    + "may only count rows, flag them or tell the time. List the measured columns in data.states."
            );
        }
    }

    private bool OftenRepeats(int column)
    {
        int[] first = [.. table.Labels(column, new RunLabels()).Take(200)];
        return first.Zip(first.Skip(1)).Count(pair => pair.First == pair.Second) > first.Length / 10;
    }

    /// <summary>The columns that are left out, or are states only by default.</summary>
    private IEnumerable<int> UnnamedColumns()
    {
        bool statesAreNamed = options.States is { Count: > 0 };
        return Enumerable
            .Range(0, table.Header.Width)
            .Where(column => !isUsed[column] || (!statesAreNamed && roles.States.Contains(column)));
    }

    private string Finding(int column, string what, string effect) =>
        $"The column {Wording.Quote(table.Header.Names[column])} of {table.Name} looks like {what} "
        + $"but was not named as that, so {effect}.";

    private string Advice(int column, string key, string? modelsName)
    {
        string name = Wording.Quote(table.Header.Names[column]);
        if (reading.IsForModel)
        {
            return modelsName is null
                ? $"The model was trained without such a column. To use it, set {key} to {name}."
                : $"To use it, rename it {Wording.Quote(modelsName)}.";
        }
        return isUsed[column]
            ? $"Set {key} to {name}, or list it in data.states if it is a state."
            : $"Set {key} to {name} to use it.";
    }
}
