using System.Globalization;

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
    private Trajectories? data;

    /// <summary>Reads the files, with guesses from the first of them.</summary>
    public FileSurvey(IReadOnlyList<string> paths, ReadOptions given)
    {
        given.ValidateValues();
        this.paths = [.. paths.Select(path => FilePatterns.Split(path).File)];
        guesses = new(given) { IsOnlyTable = paths.Count == 1 };
        var (name, part) = FilePatterns.Split(paths[0]);
        Data = DataFile.Guard(name, () =>
        {
            var file = new DataFile(name);
            ChooseArrays(file, part ?? given.Variable);
            ChooseSheet(file, part ?? given.Sheet);
            ChooseColumns();
            return ChooseCleaning();
        });
    }

    /// <summary>The given options, with the guesses filled in.</summary>
    public ReadOptions Options => guesses.Options;

    /// <summary>The files, as <see cref="Options"/> reads them.</summary>
    public Trajectories Data { get; }

    /// <summary>The reasons for the guesses, and what else could have been chosen.</summary>
    public IReadOnlyList<string> Findings => guesses.Findings;

    private void ChooseArrays(DataFile file, string? asked)
    {
        using var catalogue = Formats.Catalogue(file);
        if (catalogue is not null)
            guesses.Options = ArraySurvey.Choose(catalogue, Options with { Variable = asked }, guesses.Findings);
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

    /// <summary>Reads all the files on trial, settles what that turns up, and reads them again if need be.</summary>
    private Trajectories ChooseCleaning()
    {
        var suspects = new Suspects();
        var tried = Options;
        Read(Options with { Suspects = suspects });
        if (BusinessDaySurvey.Choose(data!, guesses))
            Read(Options with { Suspects = suspects });
        RateSurvey.Choose(data!, suspects.HasRepeatedTimes, guesses);
        ChooseMissing(suspects);
        if (!ReferenceEquals(Options, tried) || suspects.HasRepeatedTimes)
            Read(Options);
        return data!;
    }

    private void Read(ReadOptions options)
    {
        // There may not be room for two copies.
        data = null;
        data = TrajectoryFile.Read(paths, options);
    }

    private void ChooseMissing(Suspects suspects)
    {
        // A list that the user gave is complete, even if it is empty.
        if (Options.Missing is not null || suspects.Codes.Count + suspects.Words.Count == 0)
            return;
        var codes = suspects.Codes.Select(code => code.ToString(CultureInfo.InvariantCulture));
        string[] all = [.. codes, .. suspects.Words.Select(word => Wording.Quote(word))];
        guesses.Make(
            Options with
            {
                Missing = [.. suspects.Codes],
                MissingWords = [.. suspects.Words],
            },
            $"{Wording.List(all)} {Wording.Is(all.Length)} taken to mean that there was no reading: check data.missing."
        );
    }
}
