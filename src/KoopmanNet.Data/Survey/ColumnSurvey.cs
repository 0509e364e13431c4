namespace KoopmanNet.Data;

/// <summary>Guesses which columns of a table are the run and the index.</summary>
internal sealed class ColumnSurvey(Table table, ReadOptions given, List<string> findings)
{
    private readonly Header header = table.Header;
    private ReadOptions options = given;

    /// <summary>The options, with the guesses filled in.</summary>
    public ReadOptions Choose()
    {
        if (RunsAreOpen && LookAlikes.Run(table, FreeColumns()) is { } run && CanSpare(run))
            options = options with { Trajectory = header.Names[run] };
        if (options.Time is null && LookAlikes.Time(table, FreeColumns()) is { } time && CanSpare(time))
            options = options with { Time = header.Names[time] };
        if (RunsAreOpen && options.Time is not null)
            ChooseRunEnds();
        if (options.Inputs is null && header.HasNames)
            SuggestInputs();
        return options;
    }

    private bool RunsAreOpen => options is { Trajectory: null, RunLength: null };

    /// <summary>The columns that have no role yet.</summary>
    private IEnumerable<int> FreeColumns()
    {
        var named = options.Named.SelectMany(header.Find).ToHashSet();
        return Enumerable.Range(0, header.Width).Where(column => !named.Contains(column));
    }

    /// <summary>The only column of numbers is the state, whatever it looks like.</summary>
    private bool CanSpare(int column) =>
        options.States is not null
        || FreeColumns().Any(other => other != column && header.Kinds[other] == ColumnKind.Number);

    /// <summary>Where the index starts again, a column of text or a fixed length tells the runs apart.</summary>
    private void ChooseRunEnds()
    {
        if (header.Find(options.Time!) is not [var time] || header.Kinds[time] == ColumnKind.Date)
            return;
        var blocks = table.Read(new Roles(time, Run: null, States: [], Inputs: []), new RunLabels()).Take(32);
        double[] times = [.. blocks.SelectMany(block => block.Times!.Take(block.Count))];
        int restart = times.Length == 0 ? -1 : Array.IndexOf(times, times[0], 1);
        int[] labels = [.. FreeColumns().Where(column => header.Kinds[column] == ColumnKind.Text)];
        if (restart > 0 && labels.Length > 0)
            options = options with { Trajectory = header.Names[labels[0]] };
        else if (restart > 1)
            options = options with { RunLength = restart };
    }

    private void SuggestInputs()
    {
        string[] inputs =
        [
            .. FreeColumns().Take(1000).Select(column => header.Names[column]).Where(LookAlikes.IsInputName),
        ];
        if (inputs.Length == 0)
            return;
        findings.Add(
            $"If {Wording.Names(inputs)} drove the system rather than being measured from it, "
                + $"move {(inputs.Length == 1 ? "it" : "them")} to data.inputs."
        );
    }
}
