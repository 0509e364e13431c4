using System.Globalization;
using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

/// <summary>The time between rows, as a setting above the data gives it.</summary>
/// <param name="Seconds">The step.</param>
/// <param name="Line">The line of the setting.</param>
internal sealed partial record StatedStep(double Seconds, long Line)
{
    private const int LongestLine = 500;

    /// <summary>The first interval or rate in some rows, such as "Sample Interval,1e-6" or "# rate: 2 kHz".</summary>
    public static StatedStep? Find(IEnumerable<TextRow> rows)
    {
        foreach (var row in rows)
        {
            string text = row.Text ?? string.Join('\t', row.Cells);
            var match = Setting().Match(text[..Math.Min(text.Length, LongestLine)]);
            if (match.Success && ToSeconds(match.Groups) is { } seconds && seconds > 0 && double.IsFinite(seconds))
                return new(seconds, row.Line);
        }
        return null;
    }

    private static double? ToSeconds(GroupCollection parts)
    {
        double number = double.Parse(parts["number"].Value.Replace(',', '.'), CultureInfo.InvariantCulture);
        bool isRate = parts["rate"].Success;
        string wanted = isRate ? "Hz" : "s";
        string name = PerSecond().Replace(parts["unit"].Value, "Hz");
        var unit = name.Length == 0 ? new Unit(wanted, 1, 1) : Unit.Find(name);
        // Loggers also say "sample rate: 10 ms".
        return unit?.Base switch
        {
            "s" => unit.Value.ToBase(number),
            "Hz" => 1 / unit.Value.ToBase(number),
            _ => null,
        };
    }

    [GeneratedRegex("(Sa?|[Ss]amples)/s(ec)?$|[Hh][Zz]$")]
    private static partial Regex PerSecond();

    [GeneratedRegex(
        """
            (^[\W_]*|[,;\t]\s*"?)
            ( (sampl(e|ing)|scan|log(ging)?)?[\s_]?interval | sampl(e|ing)[\s_]?(period|time) | time[\s_]?step
            | delta[\s_]?[xt] | dt | t_?inc | x[\s_]?incr(ement)?
            | (?<rate> (sampl(e|ing)|scan|frame|data)[\s_]?(rate|freq(uency)?) | ^\W*rate | fs )
            )
            \s* ([\[(] (?<unit>[^\])]{1,12}) [\])])? [\s":=,;]+
            (?<number> \+?[0-9]+ (\.[0-9]* | (?<=[;\t].*),[0-9]+)? (e[-+]?[0-9]+)? )
            (\x20? (?<unit>[a-zµμ/]+))? \s* ($|[",;\t])
            """,
        RegexOptions.IgnorePatternWhitespace
            | RegexOptions.ExplicitCapture
            | RegexOptions.IgnoreCase
            | RegexOptions.CultureInvariant
    )]
    private static partial Regex Setting();
}
