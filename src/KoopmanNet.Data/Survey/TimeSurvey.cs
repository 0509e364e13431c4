using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

/// <summary>Guesses which column is the index, and what its numbers mean.</summary>
internal sealed partial class TimeSurvey(Table table, Guesses guesses)
{
    // Unix time from 2001 to 2039, in seconds.
    private const double EarliestStamp = 1e9;
    private const double LatestStamp = 2.2e9;

    private static readonly string[] StampUnits = ["s", "ms", "us", "ns"];

    private readonly Header header = table.Header;

    private ReadOptions Options => guesses.Options;

    public void ChooseColumn(Func<int, bool> canSpare)
    {
        if (Options.Time is not null)
            return;
        int[] free = [.. guesses.FreeColumns(header).Take(LookAlikes.MostColumns)];
        int? found = header.OwnIndex is { } own && free.Contains(own) ? own : LookAlikes.Time(table, free);
        if (StampInParts(free, found) is { } firstPart)
        {
            guesses.Options = Options with { Time = header.Names[firstPart] };
        }
        else if (header.StatedStep is { } stated && (found is null || LookAlikes.OnlyCountsRows(table, found.Value)))
        {
            if (Options.Dt is null)
            {
                guesses.Make(
                    Options with
                    {
                        Dt = stated.Seconds * Options.Every,
                    },
                    $"The step of {stated.Seconds:G6} s is taken from line {stated.Line}: check data.dt."
                );
            }
        }
        else if (found is { } time && canSpare(time))
        {
            guesses.Options = Options with { Time = header.Names[Steadiest(TimeOfStep(time, free), free)] };
        }
    }

    /// <summary>Dates, however they are written, are to come out as dates.</summary>
    public void ChooseCalendar()
    {
        if (Options.Calendar is not null || Guesses.Column(header, Options.Time) is not { } time)
            return;
        if (table.TimeOrigin(time) is not null)
        {
            guesses.Options = Options with { Calendar = CalendarKind.Dates };
            return;
        }
        if (PartsFrom(time) is [_, ..] parts)
            JoinParts(time, parts);
        // A step that the user gave is in the column's own unit.
        if (header.Kinds[time] != ColumnKind.Number || Options is not { Dt: null, Resample: null, Calendar: null })
            return;
        double[] sample = table.Sample(time);
        if (table is CellTable && CompactDates.Match(sample))
        {
            guesses.Make(
                Options with
                {
                    Calendar = CalendarKind.Dates,
                },
                $"The numbers in {header.List([time])} are taken as dates, the year first. "
                    + "If they are not, remove data.calendar."
            );
        }
        else if (UnixUnit(time, sample) is { } unit)
        {
            guesses.Make(
                Options with
                {
                    Calendar = CalendarKind.Dates,
                    TimeUnit = unit == "s" ? Options.TimeUnit : unit,
                },
                $"The numbers in {header.List([time])} are taken as Unix time in {unit}, and dt is in seconds. "
                    + "If they are not, remove data.calendar and data.time_unit."
            );
        }
    }

    /// <summary>The mean distance of the gaps from their median, as a share of it.</summary>
    private static double Unevenness(double[] times)
    {
        double gap = Statistics.TypicalGap(times);
        return Statistics.Steps(times).Select(step => Math.Abs(step - gap) / gap).DefaultIfEmpty(double.NaN).Average();
    }

    /// <summary>The columns of a stamp in parts that starts at a column, or none.</summary>
    private int[] PartsFrom(int column)
    {
        if (table is not CellTable || header.Kinds[column] != ColumnKind.Number)
            return [];
        int dateParts = TimeParts.OfDate(header, column);
        bool hasFraction = dateParts == 0 && TimeParts.Fraction(header, column) is not null;
        int[] parts = [.. Enumerable.Range(column, hasFraction ? 2 : dateParts)];
        return parts.All(part => table.Sample(part).All(double.IsInteger)) ? parts : [];
    }

    /// <summary>A stamp in parts is the index, unless a whole one is there too.</summary>
    private int? StampInParts(int[] free, int? likeliest)
    {
        if (free.Select(PartsFrom).FirstOrDefault(found => found.Length > 0) is not { } parts)
            return null;
        bool hasRival = likeliest is { } other && !parts.Contains(other) && !LookAlikes.OnlyCountsRows(table, other);
        return hasRival ? null : parts[0];
    }

    /// <summary>The reader joins the parts of a date given a calendar, and those of seconds given their unit.</summary>
    private void JoinParts(int time, int[] parts)
    {
        var joined =
            TimeParts.OfDate(header, time) > 0
                ? Options with
                {
                    Calendar = CalendarKind.Dates,
                }
                : Options with
                {
                    TimeUnit = Options.TimeUnit ?? "s",
                };
        guesses.Make(joined, $"{header.List(parts)} are taken as the parts of one time stamp.");
    }

    /// <summary>A solver writes the number of its step, and often the time too.</summary>
    private int TimeOfStep(int column, int[] free)
    {
        bool IsEvenTime(int other) =>
            other != column
            && header.Kinds[other] == ColumnKind.Number
            && LookAlikes.MentionsTime(header.Names[other])
            && Unevenness(table.Sample(other)) < 1e-3;

        bool isStep = NameIndex.Bare(header.Names[column]) is "step" or "timestep";
        return isStep && table.Sample(column).All(double.IsInteger) ? free.FirstOrDefault(IsEvenTime, column) : column;
    }

    /// <summary>
    /// Beside the time at which a row arrived there may be the time of its sample, which jitters less.
    /// </summary>
    private int Steadiest(int time, int[] free)
    {
        double[] own = table.Sample(time);
        if (header.Kinds[time] != ColumnKind.Number || own.Length < 10)
            return time;
        double length = own[^1] - own[0];
        bool IsSteadierTwin(int column)
        {
            if (header.Kinds[column] != ColumnKind.Number || !LookAlikes.MentionsTime(header.Names[column]))
                return false;
            double[] other = table.Sample(column);
            return other.Length == own.Length
                && Math.Abs(other[^1] - other[0] - length) < 0.1 * length
                && Unevenness(other) < (Unevenness(own) / 2) - 1e-6;
        }
        return free.FirstOrDefault(IsSteadierTwin, time);
    }

    /// <summary>
    /// The unit in which some numbers are recent Unix times, unless the file or the user says otherwise.
    /// </summary>
    private string? UnixUnit(int time, double[] sample)
    {
        string? stated = Options.TimeUnit ?? table.TimeUnit(time) ?? UnitInName().Match(header.Names[time]).Value;
        return StampUnits.FirstOrDefault(name =>
        {
            var unit = Durations.Find(name)!.Value;
            bool isAsStated = Durations.Find(stated.ToLowerInvariant()) is not { } known || known == unit;
            // Microseconds since a start are as large, but would make steps that no logger takes.
            double gap = unit.ToBase(Statistics.TypicalGap(sample));
            bool isUsualGap = gap <= 60 || Math.Abs(Math.IEEERemainder(gap, 60)) <= 2;
            return isAsStated && isUsualGap && sample.All(t => unit.ToBase(t) is >= EarliestStamp and <= LatestStamp);
        });
    }

    [GeneratedRegex("(?<=_|time|stamp)[mun]s$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex UnitInName();
}
