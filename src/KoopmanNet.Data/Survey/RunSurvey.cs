namespace KoopmanNet.Data;

/// <summary>Guesses what tells apart the rows that share an index: a run id, a tag, or runs of one length.</summary>
internal sealed class RunSurvey(Table table, Guesses guesses)
{
    private readonly Header header = table.Header;

    private ReadOptions Options => guesses.Options;

    private bool RunsAreOpen => Options is { Trajectory: null, RunLength: null };

    /// <summary>A column that is a run id by its name or its values.</summary>
    public void ChooseRunColumn()
    {
        if (!RunsAreOpen || LookAlikes.Run(table, guesses.FreeColumns(header)) is not { } run || !CanSpare(run))
            return;
        guesses.Options = Options with { Trajectory = header.Names[run] };
        if (Options.Tag is null && LongFormat.OnlyValues(header, guesses.FreeColumns(header)) is { } value)
        {
            guesses.Findings.Add(
                $"If {header.List([run])} names sensors rather than runs, add "
                    + $"--set data.tag={header.List([run])} --set data.value={header.List([value])}."
            );
        }
    }

    /// <summary>The only column of numbers is the state, whatever it looks like.</summary>
    public bool CanSpare(int column) =>
        Options.States is not null
        || Options.Value is not null
        || guesses.FreeColumns(header).Any(other => other != column && header.HoldsValues(other));

    /// <summary>Long format, where a column that could hold tags has more than one.</summary>
    public void ChooseTags()
    {
        if (Options.Time is null || Options.Tag is not null)
            return;
        foreach (var (tag, value) in LongFormat.Candidates(header, guesses.FreeColumns(header)))
        {
            var labels = new RunLabels();
            if (!table.Read(new Roles(Time: null, tag, [], []), labels).Any(_ => labels.Count > 1))
                continue;
            guesses.Make(
                Options with
                {
                    Tag = header.Names[tag],
                    Value = header.Names[value],
                },
                $"Each row is taken as one reading of the tag in {header.List([tag])}, and each tag becomes a column. "
                    + $"If the tags are runs of one system instead, add --set data.trajectory={header.List([tag])}."
            );
            return;
        }
    }

    /// <summary>
    /// Where the index starts again, a column of text or a fixed length may tell the runs apart. Otherwise the reader
    /// starts a run at each restart.
    /// </summary>
    public void ChooseRunEnds()
    {
        if (!RunsAreOpen || Options.Tag is not null || Guesses.Column(header, Options.Time) is not { } time)
            return;
        long[] starts = Starts(time, out long rows);
        if (starts.Length < 2)
            return;
        var texts = guesses.FreeColumns(header).Where(column => header.Kinds[column] == ColumnKind.Text);
        if (texts.Where(column => DiffersAt(column, starts[1])).ToArray() is [var label, ..])
        {
            guesses.Options = Options with { Trajectory = header.Names[label] };
            return;
        }
        long length = starts[1];
        bool areEqual = rows == length * starts.Length && starts.All(start => start % length == 0);
        if (length > 1 && areEqual)
            guesses.Options = Options with { RunLength = (int)length };
    }

    /// <summary>
    /// The rows that have the first row's index. Only a table with an early restart is read to its end.
    /// </summary>
    private long[] Starts(int time, out long rows)
    {
        const int RowsSearched = 1 << 21;
        List<long> starts = [];
        double first = double.NaN;
        rows = 0;
        foreach (var block in table.Read(new Roles(time, Run: null, [], []), new RunLabels()))
        {
            if (block.First == 0)
                first = block.Times![0];
            for (int i = 0; i < block.Count; i++)
            {
                if (block.Times![i] == first)
                    starts.Add(block.First + i);
            }
            rows += block.Count;
            if (rows >= RowsSearched && starts.Count < 2)
                break;
        }
        return [.. starts];
    }

    /// <summary>Whether a column has another label in some row than in all the rows before it.</summary>
    private bool DiffersAt(int column, long row)
    {
        int[] upToRow = [.. table.Labels(column, new RunLabels()).Take((int)row + 1)];
        return upToRow[^1] != upToRow[0] && upToRow.SkipLast(1).All(label => label == upToRow[0]);
    }
}
