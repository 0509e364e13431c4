namespace KoopmanNet.Data;

/// <summary>Guesses which of the remaining columns are inputs, which are states, and which are neither.</summary>
internal sealed class ChannelSurvey
{
    // Past this, a table is a field, whose columns are all states.
    private const int MostColumns = 500;

    private readonly Table table;
    private readonly Header header;
    private readonly Guesses guesses;
    private readonly ColumnSample sample;
    private readonly bool hasTime;

    // The columns that are states unless a reason turns up.
    private readonly List<int> open;

    private ChannelSurvey(Table table, Guesses guesses, int[] candidates)
    {
        this.table = table;
        header = table.Header;
        this.guesses = guesses;
        open = [.. candidates];
        int? time = Guesses.Column(header, Options.Time);
        hasTime = time is not null;
        int[] columns = [.. candidates.Union(Columns(Options.States)).Union(Columns(Options.Inputs))];
        sample = new(table, new Roles(time, Guesses.Column(header, Options.Trajectory), columns, []), Options);
    }

    private ReadOptions Options => guesses.Options;

    public static void Choose(Table table, Guesses guesses)
    {
        var header = table.Header;
        // The columns of a bare array have no names to go by, and none that a logger added.
        if (header.Width > MostColumns || (!header.HasNames && table is not CellTable))
            return;
        int[] candidates =
        [
            .. guesses.FreeColumns(header).Where(column => header.HoldsValues(column) && column != header.OwnIndex),
        ];
        var survey = new ChannelSurvey(table, guesses, candidates);
        if (survey.sample.Rows > 0)
            survey.Choose();
    }

    /// <summary>
    /// Whether a signal is set rather than measured: it is held for a while, or jumps as nothing with inertia can.
    /// </summary>
    private static bool LooksCommanded(double[] values)
    {
        double[] steps = [.. Statistics.Steps(values)];
        double mean = values.Average();
        double variance = values.Average(value => (value - mean) * (value - mean));
        if (steps.Length < 10 || variance == 0)
            return false;
        // The mean square step is twice the variance for white noise, and far less for a smooth signal.
        bool isWhite = steps.Average(step => step * step) > variance;
        double[] jumps = [.. steps.Where(step => step != 0)];
        bool isHeld = 2 * jumps.Length <= steps.Length && jumps.Average(jump => jump * jump) > variance / 4;
        return isWhite || isHeld;
    }

    private int[] Columns(IReadOnlyList<string>? names) =>
        [.. (names ?? []).Select(name => Guesses.Column(header, name)).OfType<int>()];

    private void Choose()
    {
        int[] byDefault = [.. open.Where(column => header.Kinds[column] == ColumnKind.Number)];
        int candidates = open.Count;
        bool statesAreOpen = Options.States is null;
        LeaveOutUseless(isReported: statesAreOpen);
        if (statesAreOpen && Guesses.Column(header, Options.Time) is { } time)
            ChannelClocks.RequireOneClock(table, time, open);
        int[] inputs = Options.Inputs is null ? ChooseInputs() : [];
        bool leavesOut = open.Count + inputs.Length < candidates;
        if (statesAreOpen && open.Count > 0 && (leavesOut || !open.SequenceEqual(byDefault.Except(inputs))))
            NameStates();
        if (hasTime && Options.Resample is null)
            RateSurvey.Choose(
                sample,
                header,
                statesAreOpen ? [.. open] : Columns(Options.States),
                Columns(Options.Inputs),
                guesses
            );
    }

    /// <summary>With the states named, the reader no longer says which columns it could not read.</summary>
    private void NameStates()
    {
        guesses.Options = Options with { States = [.. open.Select(column => header.Names[column])] };
        int[] unread =
        [
            .. guesses
                .FreeColumns(header)
                .Where(column =>
                    header.Kinds[column] is ColumnKind.Text or ColumnKind.Empty && !header.HoldsValues(column)
                ),
        ];
        if (unread.Length > 0)
            guesses.Findings.Add(
                $"Left out of data.states as starting with text or empty cells: {header.List(unread)}."
            );
    }

    private void LeaveOutUseless(bool isReported)
    {
        var useless = open.Select(column => (Column: column, Reason: ReasonToLeaveOut(column)))
            .Where(found => found.Reason is not null)
            .ToList();
        // What is all there is must be the data, whatever it looks like.
        if (isReported && useless.Count == open.Count)
            return;
        foreach (var same in useless.GroupBy(found => found.Reason, found => found.Column))
        {
            open.RemoveAll(same.Contains);
            if (isReported)
                guesses.Findings.Add($"Left out of data.states as {same.Key}: {header.List(same)}.");
        }
    }

    private string? ReasonToLeaveOut(int column)
    {
        double[] values = sample.Values(column);
        if (Bookkeeping.Describe(header.Names[column], values) is { } kind)
            return kind;
        if (!hasTime && sample.Rows > 10 && 2 * values.Length <= sample.Rows)
            return "mostly empty, with no time column to interpolate by";
        if (!sample.IsWholeTable)
            return null;
        if (values.Length < 2 && sample.Rows > 2)
            return "having fewer than two values";
        // A constant number can stand for an offset in a linear model, unless it is 0 or a code for no reading.
        bool isOffset =
            header.Kinds[column] == ColumnKind.Number && Math.Abs(values.FirstOrDefault()) is > 0 and < 1e19;
        bool isIdle = values.Length >= 8 && !isOffset && values.All(value => value == values[0]);
        // Without names, a later file is matched by position, so it must have just the same columns.
        return isIdle && guesses.IsOnlyTable && header.HasNames ? "never changing" : null;
    }

    private int[] ChooseInputs()
    {
        string[] names = [.. header.Names];
        bool IsInput(int column) =>
            header.Switches.Contains(column)
            || InputNames.IsCertain(names[column], names)
            || (InputNames.IsPossible(names[column]) && LooksCommanded(sample.Values(column)));

        int[] inputs = [.. open.Where(column => sample.Values(column).Length > 0 && IsInput(column))];
        if (Options.States is null && inputs.Length == open.Count)
            return [];
        open.RemoveAll(inputs.Contains);
        if (inputs.Length > 0)
        {
            guesses.Make(
                Options with
                {
                    Inputs = [.. inputs.Select(column => names[column])],
                },
                $"{header.List(inputs)} {Wording.Is(inputs.Length)} taken to drive the system. If that is wrong, "
                    + "name the inputs with --set data.inputs=[NAME], or none with --set data.inputs=[]."
            );
        }
        int[] doubtful = [.. open.Where(column => InputNames.IsPossible(names[column]) || IsTwoLevel(column)).Take(13)];
        if (doubtful.Length is > 0 and < 13)
        {
            guesses.Findings.Add(
                $"If {header.List(doubtful)} drove the system rather than being measured from it, "
                    + "run init again with --set data.inputs=[NAME]."
            );
        }
        return inputs;
    }

    private bool IsTwoLevel(int column) => sample.Rows >= 20 && sample.Values(column).Distinct().Take(3).Count() == 2;
}
