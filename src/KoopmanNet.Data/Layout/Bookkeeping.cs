using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

/// <summary>
/// Spots the columns of numbers that a logger adds for its own use, and that say nothing of the system.
/// </summary>
internal static partial class Bookkeeping
{
    private const int FewestRows = 8;

    // A counter may wrap, start again with each run, or skip a lost row.
    private const double SteadyShare = 0.8;

    /// <summary>What a column is, such as "a counter", or null if it could be a measurement.</summary>
    public static string? Describe(string name, double[] values)
    {
        if (values.Length < FewestRows)
            return null;
        string bare = NameIndex.Bare(name);
        bool isWhole = values.All(double.IsInteger);
        if (isWhole && IsPartOfDate(bare, values))
            return "a part of the date";
        if (FlagName().IsMatch(bare) && !values.AsSpan().ContainsAnyExcept(0, 1))
            return "a flag";

        double[] steps = [.. Statistics.Steps(values)];
        double enough = SteadyShare * steps.Length;
        int rises = steps.Count(step => step > 0);
        bool climbs = rises > 0 && steps.Count(step => step < 0) <= rises / 5;
        bool isPartOfSecond = isWhole && Fraction().IsMatch(bare);
        if (LookAlikes.MentionsTime(name) && (climbs || isPartOfSecond))
            return "a time stamp";
        bool countsRows = steps.Count(step => step == 1) >= enough;
        bool risesAsItsNameSays = rises >= enough && CounterName().IsMatch(bare);
        return isWhole && (countsRows || risesAsItsNameSays) ? "a counter" : null;
    }

    private static bool IsPartOfDate(string name, double[] values)
    {
        (double Least, double Most)? range = name switch
        {
            "year" or "yr" or "yyyy" or "yy" => (0, 2200),
            "month" or "mon" or "mo" => (1, 12),
            "day" or "dy" or "dd" or "weekday" or "dayofweek" => (0, 31),
            "doy" or "dayofyear" => (1, 366),
            "hour" or "hr" or "hh" => (0, 24),
            "minute" or "second" or "ss" or "mm" or "mn" => (0, 60),
            "ms" or "msec" or "millisecond" => (0, 999),
            _ => null,
        };
        return range is var (least, most) && values.All(value => value >= least && value <= most);
    }

    [GeneratedRegex("^(done|terminated|terminal|truncated|(is)?valid|ok|quality|(alarm|fault|flag)[0-9]*)$")]
    private static partial Regex FlagName();

    /// <summary>The part of a stamp below a second, which wraps all the time.</summary>
    [GeneratedRegex("(nsecs?|nanosecs?|usecs?)$")]
    private static partial Regex Fraction();

    [GeneratedRegex(
        @"(^|\.)(seq(uence)?|record|sample|scan|frame|packet|line|row|index|idx|no\.?|nr|#)"
            + "(id|no|num|number|count(er)?)?$"
    )]
    private static partial Regex CounterName();
}
