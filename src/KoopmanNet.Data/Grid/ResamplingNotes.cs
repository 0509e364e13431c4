namespace KoopmanNet.Data;

/// <summary>Counts what resampling moves, fills in and leaves out.</summary>
internal sealed class ResamplingNotes(TableReading reading, double step)
{
    // Past this many columns, the slow ones are counted but not named.
    private const int MostNamedColumns = 50;

    public void Moved(int rows) =>
        Count("moved", rows, count =>
            $"{Wording.Count(count, "row is", "rows are")} moved to the nearest step with the values unchanged, "
            + "since the samples seem evenly spaced and only their stamps jitter."
        );

    public void Grid(int rows, int leftOut)
    {
        string size = $"{step:G6}";
        Count("grid", rows, count => $"The data is resampled to {Wording.Count(count, "row")}, {size} apart.");
        LeftOut(leftOut);
    }

    public void Filled(int slot, bool isState, int values, double usualGap)
    {
        var roles = reading.Roles;
        bool isNamed = usualGap > Resampler.SlowSteps * step && roles.Values.Length <= MostNamedColumns;
        string name = reading.Table.Header.List([roles.Values[slot]]);
        string plural = isState ? "states" : "inputs";
        string owner = isNamed ? $"{name}, which is read less often," : $"the {plural}";
        string how = isState
            ? "interpolated. Scores on such values are better than they would be on measured ones"
            : "the mean over a step, in which each reading holds until the next";
        Count(isNamed ? "filled " + name : "filled " + plural, values, count =>
            $"{Wording.Count(count, "value")} of {owner} {Wording.Is(count)} {how}."
        );
    }

    /// <summary>A run in which a column has no reading at all gives no rows.</summary>
    public void EmptyColumn(string place, int slot)
    {
        string column = reading.Table.Header.Describe(reading.Roles.Values[slot]);
        Count("no readings", 1, count =>
            $"{Wording.Count(count, "run is", "runs are")} left out for having no value in some column: "
            + $"the first starts at {place}, and lacks {column}."
        );
    }

    private void LeftOut(int rows) =>
        Count("uncovered", rows, count =>
            $"{Wording.Count(count, "row is", "rows are")} left out: some column has not begun there, has ended, "
            + $"or pauses for more than {Resampler.MostFilledSteps} of its usual gaps."
        );

    private void Count(string kind, long count, Func<long, string> word)
    {
        if (count > 0)
            reading.Notes.Count(kind, word, count);
    }
}
