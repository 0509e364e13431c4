using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

/// <summary>Spots the columns that seem to be an index or a run id. The reader only warns of them; <c>koopman init</c> names them.</summary>
internal static partial class LookAlikes
{
    // Values alone are a reason only in the columns where people put such things.
    private const int LeadingColumns = 3;

    public static int? Time(Table table, IEnumerable<int> free) =>
        free.Take(1000)
            .Select(column => (Column: column, Rank: TimeRank(table, column)))
            .Where(found => found.Rank > 0)
            .OrderByDescending(found => found.Rank)
            .Select(found => (int?)found.Column)
            .FirstOrDefault();

    public static int? Run(Table table, IEnumerable<int> free) =>
        free.Take(1000)
            .Where(column => IsRun(table, column))
            .OrderBy(column => !RunName().IsMatch(NameIndex.Bare(table.Header.Names[column])))
            .Select(column => (int?)column)
            .FirstOrDefault();

    public static bool IsTimeName(string name) => TimeName().IsMatch(NameIndex.Bare(name));

    public static bool IsInputName(string name) => InputName().IsMatch(NameIndex.Bare(name));

    private static int TimeRank(Table table, int column)
    {
        var kind = table.Header.Kinds[column];
        bool named = IsTimeName(table.Header.Names[column]);
        if (kind is not (ColumnKind.Number or ColumnKind.RowLabel) || (!named && column >= LeadingColumns))
            return kind == ColumnKind.Date ? 3 : 0;
        double[] values = table.Sample(column),
            gaps = [.. values.Zip(values.Skip(1), (a, b) => b - a).Where(gap => gap > 0).Order()];
        // T may be a temperature.
        if (named)
            return table.Header.Names[column] != "T" || gaps.Length >= 0.8 * (values.Length - 1) ? 4 : 0;
        if (gaps.Length < 4 || (kind == ColumnKind.RowLabel && values.All(double.IsInteger)))
            return 0;
        double step = gaps[gaps.Length / 2];
        return gaps.Count(gap => Math.Abs(gap - step) <= 1e-6 * step) < 0.8 * (values.Length - 1) ? 0
            : step == 1 ? 1
            : 2;
    }

    private static bool IsRun(Table table, int column)
    {
        var kind = table.Header.Kinds[column];
        bool named = RunName().IsMatch(NameIndex.Bare(table.Header.Names[column]));
        if (kind != ColumnKind.Number || (!named && column > 0))
            return named && kind == ColumnKind.Text;
        double[] values = table.Sample(column);
        int distinct = values.Distinct().Count();
        return values.All(double.IsInteger)
            && (
                named
                    ? distinct < values.Length
                    : values.Length >= 6
                        && values[0] is 0 or 1
                        && distinct > 1
                        && 3 * distinct <= values.Length
                        && values.Zip(values.Skip(1)).All(pair => pair.Second - pair.First is 0 or 1)
            );
    }

    [GeneratedRegex(
        "^(t|(elapsed|sim)?time(stamp|step)?(s|ms|us|sec|seconds|min|h)?|date(time)?|step|seconds|secs?|elapsed|zeit|temps|tiempo|tempo)$"
    )]
    private static partial Regex TimeName();

    [GeneratedRegex("^(u|(input|control|action|torque|force|command|cmd|setpoint|throttle)[0-9]*)$")]
    private static partial Regex InputName();

    [GeneratedRegex(
        "^((run|traj|trajectory|episode|trial|experiment|case|series|sequence|track|sim|simulation|batch|subject)(id|no|nr|num|number|name|index)?|id)$"
    )]
    private static partial Regex RunName();
}
