namespace KoopmanNet.Data;

/// <summary>
/// Works out how a file is laid out, for <c>koopman init</c>. Unlike the readers it guesses, and it says what it
/// guessed. Each step fills in only what the options leave open.
/// </summary>
internal sealed class FileSurvey
{
    private const double SecondsPerMonth = 30 * 86400;

    private readonly string[] paths;
    private readonly List<string> findings = [];

    /// <summary>Reads the files, with guesses from the first of them.</summary>
    public FileSurvey(IReadOnlyList<string> paths, ReadOptions given)
    {
        given.Validate();
        this.paths = [.. paths.Select(path => FilePatterns.Split(path).File)];
        Options = given;
        var (name, part) = FilePatterns.Split(paths[0]);
        Data = DataFile.Guard(name, () =>
        {
            var file = new DataFile(name);
            ChooseArrays(file, part ?? given.Variable);
            ChooseSheet(file, part ?? given.Sheet);
            ChooseColumns();
            return Read();
        });
    }

    /// <summary>The given options, with the guesses filled in.</summary>
    public ReadOptions Options { get; private set; }

    /// <summary>The files, as <see cref="Options"/> reads them.</summary>
    public Trajectories Data { get; }

    /// <summary>The reasons for the guesses, and what else could have been chosen.</summary>
    public IReadOnlyList<string> Findings => findings;

    private void ChooseArrays(DataFile file, string? asked)
    {
        using var catalogue = Formats.Catalogue(file);
        if (catalogue is not null)
            Options = ArraySurvey.Choose(catalogue, Options with { Variable = asked }, findings);
    }

    private void ChooseSheet(DataFile file, string? asked)
    {
        var sheets = Formats.Sheets(file);
        if (sheets.Count > 0)
            Options = Options with { Sheet = asked ?? sheets[0] };
        if (sheets.Count > 1 && asked is null)
        {
            findings.Add(
                $"The first sheet with numbers is read, of {Wording.Names(sheets)}. "
                    + "If each is a run, set data.sheet to '*'."
            );
        }
    }

    private void ChooseColumns()
    {
        using var tables = Formats.Open(paths[0], Options, new Notes()).GetEnumerator();
        if (tables.MoveNext())
            Options = new ColumnSurvey(tables.Current, Options, findings).Choose();
    }

    private Trajectories Read()
    {
        try
        {
            return TrajectoryFile.Read(paths, Options);
        }
        catch (KoopmanException e) when (e.Setting == "data.date_order")
        {
            return ReadWithClosestDates();
        }
    }

    private Trajectories ReadWithClosestDates()
    {
        var best = Enum.GetValues<DateOrder>()
            .Select(order => (Order: order, Data: TrajectoryFile.Read(paths, Options with { DateOrder = order })))
            .MinBy(reading => Seconds(reading.Data));
        Options = Options with { DateOrder = best.Order };
        findings.Add(
            "The dates could have the day or the month first. "
                + "The order that puts them closer together is a guess: check data.date_order."
        );
        return best.Data;
    }

    /// <summary>About how long the runs last, in all.</summary>
    private static double Seconds(Trajectories data)
    {
        double length = data.Sum(run => run.T![^1] - run.T[0]);
        return data.Columns.TimeUnit == "month" ? length * SecondsPerMonth : length;
    }
}
