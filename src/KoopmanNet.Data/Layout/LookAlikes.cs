using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

/// <summary>
/// Spots the columns that seem to be an index or a run id. The reader only warns of them; <c>koopman init</c> names
/// them.
/// </summary>
internal static partial class LookAlikes
{
    // Values alone are a reason only in the columns where people put such things.
    private const int LeadingColumns = 3;

    public const int MostColumns = 1000;

    // An index has about this share of steps forward at least, since it may start again for each run.
    private const double RisingShare = 0.8;

    /// <summary>The reasons to take a column for the index, from the weakest up.</summary>
    private enum TimeEvidence
    {
        None,
        CountsRows,
        RisingStamps,
        EvenSteps,
        Dates,
        NamedDates,
        Name,
    }

    /// <summary>The likeliest index among some columns.</summary>
    public static int? Time(Table table, IEnumerable<int> free) =>
        free.Take(MostColumns)
            .Select(column => (Column: column, Evidence: EvidenceOfTime(table, column)))
            .Where(found => found.Evidence != TimeEvidence.None)
            .OrderByDescending(found => found.Evidence)
            .Select(found => (int?)found.Column)
            .FirstOrDefault();

    /// <summary>The likeliest run id among some columns.</summary>
    public static int? Run(Table table, IEnumerable<int> free) =>
        free.Take(MostColumns)
            .Where(column => IsRun(table, column))
            .OrderByDescending(column => IsRunName(table.Header.Names[column]))
            .Select(column => (int?)column)
            .FirstOrDefault();

    public static bool IsTimeName(string name) => TimeName().IsMatch(NameIndex.Bare(name));

    /// <summary>Whether a name has a word for time in it, as "header.stamp" and "uptime_ms" do.</summary>
    public static bool MentionsTime(string name) => IsTimeName(name) || TimeWord().IsMatch(NameIndex.Bare(name));

    /// <summary>Whether a column is like an index only in that it goes up by 1.</summary>
    public static bool OnlyCountsRows(Table table, int column) =>
        EvidenceOfTime(table, column) == TimeEvidence.CountsRows;

    public static bool IsRunName(string name) => RunName().IsMatch(NameIndex.Bare(name));

    private static TimeEvidence EvidenceOfTime(Table table, int column)
    {
        var kind = table.Header.Kinds[column];
        string name = table.Header.Names[column];
        bool named = IsTimeName(name);
        if (kind == ColumnKind.Date)
            return named ? TimeEvidence.NamedDates : TimeEvidence.Dates;
        bool isDuration = table.Header.CellUnits.GetValueOrDefault(column) == "s";
        bool isStamp = isDuration || (table.Header.HasNames && MentionsTime(name));
        bool isNumeric = isDuration || kind is ColumnKind.Number or ColumnKind.RowLabel;
        if (!isNumeric || (!named && !isStamp && column >= LeadingColumns))
            return TimeEvidence.None;

        double[] values = table.Sample(column);
        double[] rises = [.. Statistics.Steps(values).Where(step => step > 0).Order()];
        double enough = RisingShare * (values.Length - 1);
        if (named)
        {
            bool isTemperature = name == "T" && rises.Length < enough;
            return isTemperature ? TimeEvidence.None : TimeEvidence.Name;
        }
        if (rises.Length < 4 || (kind == ColumnKind.RowLabel && values.All(double.IsInteger)))
            return TimeEvidence.None;
        double median = rises[rises.Length / 2];
        if (rises.Count(rise => Math.Abs(rise - median) <= 1e-6 * median) < enough)
            return isStamp && rises.Length >= enough ? TimeEvidence.RisingStamps : TimeEvidence.None;
        return median == 1 && !isStamp ? TimeEvidence.CountsRows : TimeEvidence.EvenSteps;
    }

    private static bool IsRun(Table table, int column)
    {
        var kind = table.Header.Kinds[column];
        bool named = IsRunName(table.Header.Names[column]);
        if (kind is ColumnKind.Text or ColumnKind.Date)
            return named;
        bool couldBeUnnamedId = column == 0 && !MentionsTime(table.Header.Names[column]);
        if (kind != ColumnKind.Number || !(named || couldBeUnnamedId))
            return false;
        double[] values = table.Sample(column);
        if (!values.All(double.IsInteger))
            return false;
        int distinct = values.Distinct().Count();
        if (named)
            return distinct < values.Length;
        bool countsUp = values is [0 or 1, ..] && Statistics.Steps(values).All(step => step is 0 or 1);
        return countsUp && distinct > 1 && values.Length >= 3 * distinct;
    }

    [GeneratedRegex(
        "^(t|(elapsed|sim)?time(stamp|step)?(s|ms|us|sec|seconds|min|h)?|date(time)?|step|seconds|secs?|elapsed"
            + "|xaxis|xvalue|zeit|temps|tiempo|tempo)$"
    )]
    private static partial Regex TimeName();

    [GeneratedRegex(@"time|stamp|epoch|clock|^(utc|unix|millis|micros|ticks?|t[mun]?s|tsec)$|(^|\.)(n|nano|u)?secs?$")]
    private static partial Regex TimeWord();

    [GeneratedRegex(
        "^((run|traj|trajectory|episode|trial|experiment|case|series|sequence|track|sim|simulation|batch|subject)"
            + "(id|no|nr|num|number|name|index)?|id)$"
    )]
    private static partial Regex RunName();
}
