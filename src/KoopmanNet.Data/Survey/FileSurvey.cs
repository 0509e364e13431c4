namespace KoopmanNet.Data;

/// <summary>
/// Works out how a file is laid out, for <c>koopman init</c>. Unlike the readers it guesses, and it says what it
/// guessed. Each step fills in only what the options leave open.
/// </summary>
internal sealed class FileSurvey
{
    private const double SecondsPerMonth = 30 * Durations.Day;

    private readonly string[] paths;
    private readonly Guesses guesses;
    private readonly bool mayHoldOut;

    /// <summary>Reads the files, with guesses from the first of them.</summary>
    /// <param name="paths">The files.</param>
    /// <param name="given">What the user has settled.</param>
    /// <param name="mayHoldOut">Whether the file's own split may serve as the held-out data.</param>
    public FileSurvey(IReadOnlyList<string> paths, ReadOptions given, bool mayHoldOut = false)
    {
        this.mayHoldOut = mayHoldOut;
        given.ValidateValues();
        this.paths = [.. paths.Select(path => FilePatterns.Split(path).File)];
        guesses = new(given) { IsOnlyTable = paths.Count == 1 };
        var (name, part) = FilePatterns.Split(paths[0]);
        Data = DataFile.Guard(name, () =>
        {
            var file = new DataFile(name);
            ChooseSheet(file, part ?? given.Sheet);
            ChooseArrays(file, part ?? given.Variable);
            return Options.IsField ? ReadField() : ReadTable(timeIsGiven: given.Time is not null);
        });
    }

    /// <summary>The given options, with the guesses filled in.</summary>
    public ReadOptions Options => guesses.Options;

    /// <summary>The files, as <see cref="Options"/> reads them.</summary>
    public Trajectories Data { get; }

    /// <summary>The reasons for the guesses, and what else could have been chosen.</summary>
    public IReadOnlyList<string> Findings => guesses.Findings;

    /// <summary>The variables that the file itself sets apart for validation and test, if it does.</summary>
    public HeldOutVariables? HeldOut { get; private set; }

    private void ChooseArrays(DataFile file, string? asked)
    {
        using var catalogue = Formats.Catalogue(file);
        if (catalogue is not null)
        {
            HeldOut = mayHoldOut ? HeldOutVariables.Find(catalogue, asked) : null;
            string? series = Options.States is null ? ArraySurvey.Series(catalogue, Options) : null;
            guesses.Options = Options with { Variable = HeldOut?.Train ?? asked ?? series };
        }
        if (HeldOut is not null)
            guesses.Findings.Add(HeldOut.Finding());
        guesses.Options = SnapshotFileSurvey.Choose(paths, Options, guesses.Findings);
        if (catalogue is not null)
            guesses.Options = ArraySurvey.Choose(catalogue, Options, guesses.Findings);
        guesses.Options = SnapshotFileSurvey.WithStep(paths, Options, guesses.Findings);
    }

    private void ChooseSheet(DataFile file, string? asked)
    {
        var sheets = Formats.Sheets(file);
        if (sheets.Count > 0)
            guesses.Options = Options with { Sheet = asked ?? sheets[0] };
        if (sheets.Count > 1 && asked is null)
        {
            guesses.Findings.Add(
                $"The first sheet with numbers is read, of {Wording.Names(sheets)}. "
                    + "If each is a run, set data.sheet to '*'."
            );
        }
    }

    /// <summary>The table is opened anew after each step, since the options decide how its cells are read.</summary>
    private void ChooseColumns()
    {
        WithFirstTable(Options, table =>
        {
            var runs = new RunSurvey(table, guesses);
            runs.ChooseRunColumn();
            new TimeSurvey(table, guesses).ChooseColumn(runs.CanSpare);
            runs.ChooseTags();
        });
        try
        {
            WithFirstTable(Options, table => new TimeSurvey(table, guesses).ChooseCalendar());
        }
        catch (KoopmanException e) when (e.Setting == "data.date_order")
        {
            ChooseDateOrder();
            WithFirstTable(Options, table => new TimeSurvey(table, guesses).ChooseCalendar());
        }
        Options.Validate();
        WithFirstTable(Options, table =>
        {
            new RunSurvey(table, guesses).ChooseRunEnds();
            ChannelSurvey.Choose(LongFormat.Widen(table, Options, new Notes()), guesses);
        });
    }

    private void WithFirstTable(ReadOptions options, Action<Table> look)
    {
        using var tables = Formats.Open(paths[0], options with { Suspects = new() }, new Notes()).GetEnumerator();
        if (!tables.MoveNext())
            return;
        guesses.IsOnlyTable &= tables.Current.RunName is null;
        look(tables.Current);
    }

    private void ChooseDateOrder() =>
        guesses.Make(
            Options with
            {
                DateOrder = Enum.GetValues<DateOrder>().MinBy(SecondsSpanned),
            },
            "The dates could have the day or the month first. "
                + "The order that puts them closer together is a guess: check data.date_order."
        );

    private double SecondsSpanned(DateOrder order)
    {
        double seconds = 0;
        WithFirstTable(Options with { DateOrder = order }, table =>
        {
            int time = table.Column(Options.Time, "data.time")!.Value;
            var blocks = table.Read(new Roles(time, Run: null, [], []), new RunLabels());
            double[] times = [.. blocks.SelectMany(block => block.Times!.Take(block.Count)).Where(double.IsFinite)];
            seconds = Statistics.Steps(times).Sum(Math.Abs);
            seconds *= table.TimeUnit(time) == CalendarUnits.Month ? SecondsPerMonth : 1;
        });
        return seconds;
    }

    /// <summary>
    /// A field has no columns to choose from. Whether its times are dates shows only once it is read.
    /// </summary>
    private Trajectories ReadField()
    {
        var data = new CleaningSurvey(paths, guesses).Choose();
        if (Options is { Time: not null, Calendar: null } && data.Columns.TimeOrigin is not null)
            guesses.Options = Options with { Calendar = CalendarKind.Dates };
        return data;
    }

    /// <summary>Stamps that are too coarse for the rows show only in a reading, which they make fail.</summary>
    private Trajectories ReadTable(bool timeIsGiven)
    {
        ChooseColumns();
        try
        {
            return new CleaningSurvey(paths, guesses).Choose();
        }
        catch (KoopmanException e) when (e.Setting == "data.time" && !timeIsGiven)
        {
            WithFirstTable(Options, table => CoarseStampSurvey.Choose(table, guesses));
            if (Options.Time is not null)
                throw;
            return new CleaningSurvey(paths, guesses).Choose();
        }
    }
}
